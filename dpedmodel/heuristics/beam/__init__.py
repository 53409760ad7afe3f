"""Fast search on paths, unions of paths and cycles: `driver.solve` chains the other modules."""
