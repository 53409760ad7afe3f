"""Local search on paths and cycles, with every rule. It finds colorings and never proves anything.

Each kind of rule or cost is one file in `pieces/`, which says what a move changes. `costs` adds the pieces up, `moves`
proposes moves, `walk` is the kernel that takes or drops them, and `search.LocalSearch` is the way in.
`splices` are long moves that are costed at their cuts alone, by the kernel in `splicing`.
"""
