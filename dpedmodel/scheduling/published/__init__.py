"""An order that was made earlier or elsewhere: its lines, tied to the rows of the table and to the slots."""
