version: 1
packages: [github.com/alphadose/haxmap, github.com/bytedance/gopkg/collection/skipmap]
structures:
  haxmap.Map:
    spec: lazy-list
    roots: {head: listHead}
    fields:
      key: keyHash
      next: nextPtr
      marked: deleted != 0
      value: value
  skipmap.Int64Map:
    spec: lazy-skiplist
    roots: {head: header}
    levels: level
    fields:
      key: key
      value: value.(*any)
      next[*]: [next.base, next.extra]
      linked: flags & 1
      marked: flags & 2
