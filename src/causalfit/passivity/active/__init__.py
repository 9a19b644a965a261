"""The stability of parts with gain: the limits that their data sets, and keeping a model within them."""
