<?xml version="1.0" encoding="utf-8"?>
<WindField version="2">
  <!-- Made by: wfopt generate suite/priced, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.07626" c="9.625" k="2.308"/>
    <sector direction="30" probability="0.10586" c="10.218" k="2.229"/>
    <sector direction="60" probability="0.10283" c="10.166" k="2.294"/>
    <sector direction="90" probability="0.09519" c="10.026" k="2.231"/>
    <sector direction="120" probability="0.10981" c="10.284" k="2.14"/>
    <sector direction="150" probability="0.12746" c="10.554" k="2.266"/>
    <sector direction="180" probability="0.11166" c="10.315" k="2.359"/>
    <sector direction="210" probability="0.08045" c="9.722" k="2.076"/>
    <sector direction="240" probability="0.05882" c="9.156" k="1.744"/>
    <sector direction="270" probability="0.04512" c="8.677" k="1.902"/>
    <sector direction="300" probability="0.0391" c="8.419" k="2.355"/>
    <sector direction="330" probability="0.04744" c="8.768" k="2.496"/>
  </Wind>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <Width>3550</Width>
    <Height>3500</Height>
    <NTurbines>24</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="lcoe" capex="1500" opex="60" discount_rate="0.06" years="25" foundation="1000000,20000,800"/>
  <Substations>1925 2124</Substations>
  <Cables>
    <type capacity="4" cost="350"/>
    <type capacity="8" cost="550"/>
  </Cables>
  <Depth>
    <x>0 443.75 887.5 1331.25 1775 2218.75 2662.5 3106.25 3550</x>
    <y>0 437.5 875 1312.5 1750 2187.5 2625 3062.5 3500</y>
    <values>36.9 35.4 33.9 32.4 31 29.5 28 26.5 25.1 36.6 35.1 33.6 32.2 30.7 29.2 27.8 26.3 24.8 36.3 34.7 33.1 31.7 30.3 28.9 27.5 26 24.6 35.6 33.6 31.7 30.4 29.4 28.4 27.2 25.8 24.3 34.2 31.1 28.6 27.6 27.7 27.6 26.8 25.5 24.1 32.3 27.6 24 23.5 25.1 26.4 26.3 25.2 23.8 30.9 25.1 20.7 20.5 23.2 25.5 25.8 24.9 23.6 31 25.6 21.5 21.2 23.5 25.4 25.7 24.7 23.3 32.4 28.4 25.4 24.6 25.5 26.1 25.7 24.5 23.1</values>
  </Depth>
</WindField>
