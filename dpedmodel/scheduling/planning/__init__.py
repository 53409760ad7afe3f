"""Finding orders. `plan` has the stages, and each other file is one of them or serves one."""
