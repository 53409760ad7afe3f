"""Tables: from rows and rules to an order, and from an order to what it breaks.

A call's `options` become a `problem`, which is a `setting` and its `rules`. `stating` turns that into an instance, by
way of a `layout` of vertices and colors, and `planning` finds orders in it. `report` judges an order by the rules' own
words, and never sees the instance. What is found travels as `remarks`, and becomes text last.
"""
