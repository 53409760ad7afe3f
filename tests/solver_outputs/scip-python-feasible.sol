objective value:                                    0
x1                                                  1 	(obj:0)
x4                                                  1 	(obj:0)
x6                                                  1 	(obj:0)
x8                                                  1 	(obj:0)
x9                                                  1 	(obj:0)
