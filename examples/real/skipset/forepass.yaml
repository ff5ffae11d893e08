version: 1
packages: [github.com/bytedance/gopkg/collection/skipset]
structures:
  skipset.Int64Set:
    spec: lazy-skiplist
    roots: {head: header}
    levels: level
    fields:
      key: value
      value: nil
      next[*]: [next.base, next.extra]
      linked: flags & 1
      marked: flags & 2
