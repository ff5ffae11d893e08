# External search tree: routers send smaller keys left, and the leaves are the set.
version: 1
name: external-tree
extend:
  descend:
    - {from: key, if: key > k, to: left}
    - {from: key, if: key <= k, to: right}
    - {from: [left, right], follow: key}
reach:
  k-reach: {root: root, along: descend}
traversals:
  search: {extend: descend, reach: k-reach}
abstraction: {reach: k-reach, present-if: leaf}
