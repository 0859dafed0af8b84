<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/large, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.0939" c="9.058" k="2.462"/>
    <sector direction="30" probability="0.0718" c="8.72" k="2.278"/>
    <sector direction="60" probability="0.04452" c="8.118" k="2.226"/>
    <sector direction="90" probability="0.03607" c="7.852" k="2.108"/>
    <sector direction="120" probability="0.04052" c="7.999" k="1.876"/>
    <sector direction="150" probability="0.04121" c="8.02" k="1.875"/>
    <sector direction="180" probability="0.04014" c="7.987" k="2.177"/>
    <sector direction="210" probability="0.06236" c="8.543" k="2.327"/>
    <sector direction="240" probability="0.13526" c="9.518" k="2.139"/>
    <sector direction="270" probability="0.18899" c="9.94" k="2.052"/>
    <sector direction="300" probability="0.14166" c="9.577" k="2.319"/>
    <sector direction="330" probability="0.10356" c="9.182" k="2.559"/>
  </Wind>
  <Site>
    <polygon>
      7961 1824
      6248 6036
      -1040 6593
      -6107 3495
      -6434 -1592
      -101 -7443
      3615 -5857
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>323</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>10</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
