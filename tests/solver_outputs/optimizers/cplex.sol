<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="opt.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="11"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="3"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="1"
   maxSlack="1"/>
 <linearConstraints>
  <constraint name="one0" index="0" slack="0"/>
  <constraint name="one1" index="1" slack="0"/>
  <constraint name="one2" index="2" slack="0"/>
  <constraint name="one3" index="3" slack="0"/>
  <constraint name="apart0" index="4" slack="0"/>
  <constraint name="apart1" index="5" slack="0"/>
  <constraint name="apart2" index="6" slack="0"/>
  <constraint name="apart3" index="7" slack="0"/>
  <constraint name="apart4" index="8" slack="1"/>
  <constraint name="apart5" index="9" slack="1"/>
  <constraint name="apart6" index="10" slack="1"/>
  <constraint name="apart7" index="11" slack="0"/>
  <constraint name="apart8" index="12" slack="0"/>
  <constraint name="demand0" index="13" slack="0"/>
  <constraint name="demand1" index="14" slack="0"/>
  <constraint name="demand2" index="15" slack="0"/>
  <constraint name="offset0" index="16" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="x1" index="0" value="0"/>
  <variable name="x2" index="1" value="1"/>
  <variable name="x3" index="2" value="0"/>
  <variable name="x4" index="3" value="1"/>
  <variable name="x5" index="4" value="0"/>
  <variable name="x6" index="5" value="0"/>
  <variable name="x7" index="6" value="0"/>
  <variable name="x8" index="7" value="0"/>
  <variable name="x9" index="8" value="1"/>
  <variable name="x10" index="9" value="1"/>
  <variable name="x11" index="10" value="0"/>
  <variable name="x12" index="11" value="0"/>
  <variable name="x13" index="12" value="1"/>
 </variables>
</CPLEXSolution>
