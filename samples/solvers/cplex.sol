<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="plant"
   objectiveValue="81"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="14"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="0"
   maxDualInfeas="1.1102230246251565e-16"
   maxPrimalResidual="3.5527136788005009e-15"
   maxDualResidual="4.8572257327350599e-17"
   maxX="37.5"
   maxPi="8.3333333333333339"
   maxSlack="0.43750000000000028"
   maxRedCost="6.5000000000000009"
   kappa="104.91457521874119"/>
 <linearConstraints>
  <constraint name="c_e_balances(1)_" index="0" status="LL" slack="0" dual="1"/>
  <constraint name="c_e_balances(2)_" index="1" status="LL" slack="0" dual="-0.33333333333333326"/>
  <constraint name="c_e_balances(3)_" index="2" status="LL" slack="0" dual="8.3333333333333339"/>
  <constraint name="c_l_balances(4)_" index="3" status="BS" slack="0" dual="-0"/>
  <constraint name="c_e_balances(5)_" index="4" status="LL" slack="0" dual="1"/>
  <constraint name="c_e_balances(6)_" index="5" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(7)_" index="6" status="LL" slack="0" dual="8.3333333333333339"/>
  <constraint name="c_l_balances(8)_" index="7" status="BS" slack="-0.43750000000000028" dual="-0"/>
  <constraint name="c_e_balances(9)_" index="8" status="LL" slack="0" dual="1"/>
  <constraint name="c_e_balances(10)_" index="9" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(11)_" index="10" status="LL" slack="0" dual="4.1666666666666661"/>
  <constraint name="c_l_balances(12)_" index="11" status="LL" slack="0" dual="4.1666666666666679"/>
  <constraint name="c_e_balances(13)_" index="12" status="LL" slack="0" dual="1"/>
  <constraint name="c_e_balances(14)_" index="13" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(15)_" index="14" status="LL" slack="0" dual="0.33333333333333326"/>
  <constraint name="c_l_balances(16)_" index="15" status="LL" slack="0" dual="8"/>
  <constraint name="c_e_balances(17)_" index="16" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(18)_" index="17" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(19)_" index="18" status="LL" slack="0" dual="0"/>
  <constraint name="c_l_balances(20)_" index="19" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(21)_" index="20" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(22)_" index="21" status="LL" slack="0" dual="0"/>
  <constraint name="c_e_balances(23)_" index="22" status="LL" slack="0" dual="0"/>
  <constraint name="c_l_balances(24)_" index="23" status="LL" slack="0" dual="0"/>
 </linearConstraints>
 <variables>
  <variable name="F(FW_Rinse)" index="0" status="BS" value="25" reducedCost="0"/>
  <variable name="F(FW_Bleach)" index="1" status="BS" value="31.250000000000004" reducedCost="0"/>
  <variable name="F(FW_Dye_bath)" index="2" status="BS" value="18.749999999999996" reducedCost="0"/>
  <variable name="F(FW_Scour)" index="3" status="BS" value="5.9999999999999964" reducedCost="0"/>
  <variable name="F(FW_Scrubber)" index="4" status="LL" value="0" reducedCost="1"/>
  <variable name="F(FW_Washdown)" index="5" status="LL" value="0" reducedCost="1"/>
  <variable name="F(Bleach_Rinse)" index="6" status="LL" value="0" reducedCost="0"/>
  <variable name="F(Dye_bath_Rinse)" index="7" status="LL" value="0" reducedCost="0.66666666666666696"/>
  <variable name="F(Scour_Rinse)" index="8" status="LL" value="0" reducedCost="4"/>
  <variable name="F(Scrubber_Rinse)" index="9" status="LL" value="0" reducedCost="4.8333333333333339"/>
  <variable name="F(Washdown_Rinse)" index="10" status="LL" value="0" reducedCost="6.5000000000000009"/>
  <variable name="Fin(Rinse)" index="11" status="BS" value="25" reducedCost="0"/>
  <variable name="F(Rinse_Bleach)" index="12" status="BS" value="6.2499999999999964" reducedCost="0"/>
  <variable name="F(Rinse_Dye_bath)" index="13" status="BS" value="18.750000000000004" reducedCost="0"/>
  <variable name="F(Rinse_Scour)" index="14" status="LL" value="0" reducedCost="-1.1102230246251565e-16"/>
  <variable name="F(Rinse_Scrubber)" index="15" status="LL" value="0" reducedCost="0.33333333333333326"/>
  <variable name="F(Rinse_Washdown)" index="16" status="LL" value="0" reducedCost="0.33333333333333326"/>
  <variable name="F(Rinse_WW)" index="17" status="LL" value="0" reducedCost="0.33333333333333326"/>
  <variable name="F(Dye_bath_Bleach)" index="18" status="LL" value="0" reducedCost="0.66666666666666696"/>
  <variable name="F(Scour_Bleach)" index="19" status="LL" value="0" reducedCost="4"/>
  <variable name="F(Scrubber_Bleach)" index="20" status="LL" value="0" reducedCost="4.8333333333333339"/>
  <variable name="F(Washdown_Bleach)" index="21" status="LL" value="0" reducedCost="6.5000000000000009"/>
  <variable name="Fin(Bleach)" index="22" status="BS" value="37.5" reducedCost="0"/>
  <variable name="F(Bleach_Dye_bath)" index="23" status="LL" value="0" reducedCost="0"/>
  <variable name="F(Bleach_Scour)" index="24" status="BS" value="30.000000000000004" reducedCost="0"/>
  <variable name="F(Bleach_Scrubber)" index="25" status="LL" value="0" reducedCost="0"/>
  <variable name="F(Bleach_Washdown)" index="26" status="BS" value="2.5" reducedCost="0"/>
  <variable name="F(Bleach_WW)" index="27" status="BS" value="5" reducedCost="0"/>
  <variable name="F(Scour_Dye_bath)" index="28" status="LL" value="0" reducedCost="4"/>
  <variable name="F(Scrubber_Dye_bath)" index="29" status="LL" value="0" reducedCost="4.8333333333333339"/>
  <variable name="F(Washdown_Dye_bath)" index="30" status="LL" value="0" reducedCost="6.5000000000000009"/>
  <variable name="Fin(Dye_bath)" index="31" status="BS" value="37.5" reducedCost="0"/>
  <variable name="F(Dye_bath_Scour)" index="32" status="LL" value="0" reducedCost="0.66666666666666674"/>
  <variable name="F(Dye_bath_Scrubber)" index="33" status="BS" value="9.375" reducedCost="0"/>
  <variable name="F(Dye_bath_Washdown)" index="34" status="LL" value="0" reducedCost="0"/>
  <variable name="F(Dye_bath_WW)" index="35" status="BS" value="28.125" reducedCost="0"/>
  <variable name="F(Scrubber_Scour)" index="36" status="LL" value="0" reducedCost="4.8333333333333339"/>
  <variable name="F(Washdown_Scour)" index="37" status="LL" value="0" reducedCost="6.5"/>
  <variable name="Fin(Scour)" index="38" status="BS" value="36" reducedCost="0"/>
  <variable name="F(Scour_Scrubber)" index="39" status="BS" value="3.1249999999999991" reducedCost="0"/>
  <variable name="F(Scour_Washdown)" index="40" status="BS" value="3.5000000000000009" reducedCost="0"/>
  <variable name="F(Scour_WW)" index="41" status="BS" value="29.375" reducedCost="0"/>
  <variable name="F(Washdown_Scrubber)" index="42" status="LL" value="0" reducedCost="0"/>
  <variable name="Fin(Scrubber)" index="43" status="BS" value="12.5" reducedCost="0"/>
  <variable name="F(Scrubber_Washdown)" index="44" status="LL" value="0" reducedCost="0"/>
  <variable name="F(Scrubber_WW)" index="45" status="BS" value="12.5" reducedCost="0"/>
  <variable name="Fin(Washdown)" index="46" status="BS" value="6.0000000000000009" reducedCost="0"/>
  <variable name="F(Washdown_WW)" index="47" status="BS" value="6.0000000000000009" reducedCost="0"/>
 </variables>
</CPLEXSolution>
