Model status
Optimal

# Primal solution values
Feasible
Objective 81
# Columns -20 sparse
F(FW_Rinse) 25 0
F(FW_Bleach) 33.3333333333333 1
F(FW_Dye_bath) 22.6666666666667 2
Fin(Rinse) 25 11
F(Rinse_Dye_bath) 7 13
F(Rinse_Scour) 18 14
Fin(Bleach) 33.3333333333333 22
F(Bleach_Dye_bath) 7.8333333333333 23
F(Bleach_Scour) 18 24
F(Bleach_Scrubber) 3.6538461538462 25
F(Bleach_Washdown) 3.8461538461538 26
Fin(Dye_bath) 37.5 31
F(Dye_bath_Scrubber) 5.7615384615385 33
F(Dye_bath_WW) 31.7384615384615 35
Fin(Scour) 36 38
F(Scour_WW) 36 41
Fin(Scrubber) 9.4153846153846 43
F(Scrubber_WW) 9.4153846153846 45
Fin(Washdown) 3.8461538461538 46
F(Washdown_WW) 3.8461538461538 47
