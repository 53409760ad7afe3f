"""What outside solvers print, as a verdict and the variables that are true. `reading.read` tries each reader.

A verdict is taken only from a whole status line, so that a cut-off file or a word in a log is never "no".
"""
