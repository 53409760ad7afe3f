<!-- dpedmodel 0.1.0 format=xcsp3 numbering=1 -->
<!-- instance dccfdbaf4c9a8e40530c94e6dec436ec7027ba29bd4f582e2c65c64fb53a995c -->
<!-- option symmetry=off -->
<!-- color 0 a -->
<!-- color 1 b -->
<!-- color 2 c -->
<instance format="XCSP3" type="CSP">
<variables>
<array id="c" size="[5]">
  <domain for="c[0] c[1] c[3] c[4]"> 0 1 2 </domain>
  <domain for="c[2]"> 0 </domain>
</array>
<var id="yes"> 1 </var>
<var id="also"> 0 1 </var>
</variables>
<constraints>
<intension> eq(yes,also) </intension>
<allDifferent> c[0] c[1] </allDifferent>
<allDifferent> c[1] c[2] </allDifferent>
<allDifferent> c[2] c[3] </allDifferent>
<allDifferent> c[3] c[4] </allDifferent>
<cardinality> <list> c[] </list> <values> 0 1 2 </values> <occurs> 3 1 1 </occurs> </cardinality>
</constraints>
</instance>
