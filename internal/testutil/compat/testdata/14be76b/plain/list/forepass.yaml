# Drafted by forepass init. Check each guess against the source.
version: 1
packages: [example.com/plain/list]
structures:
  list.List:
    spec: lazy-list                          # guessed: from the links of node
    roots:
      head: head                             # guessed: the first field that leads to a node
    fields:
      key: key                               # guessed: by its name
      next: next                             # guessed: by its type
      marked: marked != 0                    # guessed: by its name
