# Drafted by forepass init. Check each guess against the source.
version: 1
packages: [example.com/plain/skiplist]
structures:
  skiplist.Set:
    spec: lazy-skiplist                      # guessed: from the links of node
    roots:
      head: head                             # guessed: the first field that leads to a node
    fields:
      key: key                               # guessed: by its name
      next[*]: next                          # guessed: by its type
      marked: marked != 0                    # guessed: by its name
      linked: true                           # guessed: no such flag was found
      value: nil                             # guessed: a set has none
