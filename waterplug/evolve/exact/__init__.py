"""The exact method: a mixed-integer non-linear programme (MINLP), solved by SCIP."""
