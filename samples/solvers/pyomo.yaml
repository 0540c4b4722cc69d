# ==========================================================
# = Solver Results                                         =
# ==========================================================
# ----------------------------------------------------------
#   Problem Information
# ----------------------------------------------------------
Problem: 
- Lower bound: 81.0
  Upper bound: 81.0
  Number of objectives: 1
  Number of constraints: 0
  Number of variables: 0
  Sense: minimize
# ----------------------------------------------------------
#   Solver Information
# ----------------------------------------------------------
Solver: 
- Status: ok
  Termination condition: optimal
  Termination message: TerminationCondition.optimal
# ----------------------------------------------------------
#   Solution Information
# ----------------------------------------------------------
Solution: 
- number of solutions: 1
  number of solutions displayed: 1
- Gap: 0.0
  Status: optimal
  Objective: No values
  Variable:
    C[Bleach]:
      Value: 120
    C[Dye_bath]:
      Value: 200
    C[Rinse]:
      Value: 80
    C[Scour]:
      Value: 600
    C[Scrubber]:
      Value: 700
    C[Washdown]:
      Value: 900
    F[Bleach,Dye_bath]:
      Value: 12.5
    F[Bleach,Scour]:
      Value: 22.10526315789474
    F[Bleach,Scrubber]:
      Value: 3.6538461538461604
    F[Bleach,Washdown]:
      Value: 3.846153846153846
    F[Dye_bath,Scrubber]:
      Value: 5.7615384615384535
    F[Dye_bath,WW]:
      Value: 31.738461538461546
    F[FW,Bleach]:
      Value: 28.947368421052634
    F[FW,Dye_bath]:
      Value: 25
    F[FW,Rinse]:
      Value: 25
    F[FW,Scour]:
      Value: 2.0526315789473664
    F[Rinse,Bleach]:
      Value: 13.157894736842106
    F[Rinse,Scour]:
      Value: 11.842105263157894
    F[Scour,WW]:
      Value: 36
    F[Scrubber,WW]:
      Value: 9.415384615384614
    F[Washdown,WW]:
      Value: 3.846153846153846
    Fin[Bleach]:
      Value: 42.10526315789474
    Fin[Dye_bath]:
      Value: 37.5
    Fin[Rinse]:
      Value: 25
    Fin[Scour]:
      Value: 36
    Fin[Scrubber]:
      Value: 9.415384615384614
    Fin[Washdown]:
      Value: 3.846153846153846
  Constraint: No values
