"""The town's medium-voltage (MV) network.

`network` calls the steps in their order: `rings`, `routes`, `register`, `restoration` and `log`. It has a
random stream of its own, so the low-voltage (LV) town is the same with it and without.

A *ring* leaves a primary substation, passes a row of substations and returns. Each of those places is a
*stop*, and the way from one stop to the next is a *span*, made of one cable or more. An open switch parts the
ring into two feeders. A *teed* substation has no switches.
"""
