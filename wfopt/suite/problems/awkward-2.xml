<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/awkward, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.03982" c="8.91" k="2.182"/>
    <sector direction="30" probability="0.14902" c="10.143" k="2.266"/>
    <sector direction="60" probability="0.24684" c="10.615" k="2.13"/>
    <sector direction="90" probability="0.1333" c="10.039" k="2.054"/>
    <sector direction="120" probability="0.08122" c="9.576" k="2.116"/>
    <sector direction="150" probability="0.0955" c="9.727" k="2.053"/>
    <sector direction="180" probability="0.09205" c="9.693" k="1.93"/>
    <sector direction="210" probability="0.05053" c="9.133" k="2.131"/>
    <sector direction="240" probability="0.03312" c="8.738" k="2.556"/>
    <sector direction="270" probability="0.03242" c="8.718" k="2.635"/>
    <sector direction="300" probability="0.0259" c="8.508" k="2.288"/>
    <sector direction="330" probability="0.02029" c="8.28" k="2.062"/>
  </Wind>
  <Site>
    <polygon>
      1465 -20
      1089 550
      995 1106
      598 1129
      -184 1789
      -241 660
      -581 540
      -1116 526
      -1860 171
      -1370 -669
      -994 -1100
      -498 -1216
      -19 -993
      281 -763
      884 -961
      791 -442
    </polygon>
    <polygon>
      -938 2235
      -1097 2625
      -1476 2916
      -1964 2532
      -2290 2379
      -1971 1760
      -1562 1759
      -1133 1887
    </polygon>
    <polygon>
      2309 -2413
      1919 -1704
      1494 -1766
      1138 -1976
      1035 -2277
      1218 -2638
      1466 -2882
      1904 -2785
    </polygon>
  </Site>
  <Obstacles>
    <polygon>
      447 6
      211 373
      -176 354
      -289 211
      -367 -146
      -15 -321
      253 -245
    </polygon>
  </Obstacles>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>29</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
