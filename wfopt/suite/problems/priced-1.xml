<?xml version="1.0" encoding="utf-8"?>
<WindField version="2">
  <!-- Made by: wfopt generate suite/priced, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.04709" c="7.799" k="2.61"/>
    <sector direction="30" probability="0.09118" c="8.793" k="2.586"/>
    <sector direction="60" probability="0.14949" c="9.537" k="2.296"/>
    <sector direction="90" probability="0.15942" c="9.633" k="2.079"/>
    <sector direction="120" probability="0.13255" c="9.356" k="2.056"/>
    <sector direction="150" probability="0.09621" c="8.874" k="2.09"/>
    <sector direction="180" probability="0.06378" c="8.255" k="2.116"/>
    <sector direction="210" probability="0.05068" c="7.909" k="2.148"/>
    <sector direction="240" probability="0.05719" c="8.091" k="2.112"/>
    <sector direction="270" probability="0.06448" c="8.272" k="1.995"/>
    <sector direction="300" probability="0.0504" c="7.901" k="2.01"/>
    <sector direction="330" probability="0.03753" c="7.458" k="2.302"/>
  </Wind>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <Width>3770</Width>
    <Height>3160</Height>
    <NTurbines>23</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="lcoe" capex="1500" opex="60" discount_rate="0.06" years="25" foundation="1000000,20000,800"/>
  <Substations>1789 1514</Substations>
  <Cables>
    <type capacity="4" cost="350"/>
    <type capacity="8" cost="550"/>
  </Cables>
  <Depth>
    <x>0 471.25 942.5 1413.75 1885 2356.25 2827.5 3298.75 3770</x>
    <y>0 395 790 1185 1580 1975 2370 2765 3160</y>
    <values>35.2 35.3 35.5 35.6 35.8 36 36.3 36.5 36.7 33.6 33.7 33.6 33.4 33.6 34 34.5 34.9 35.2 32 31.6 30.8 30 30 31 32.3 33.2 33.7 30.2 29.1 27 24.8 24.5 26.7 29.4 31.3 32.1 28.4 26.7 23.2 19.7 19.2 22.4 26.6 29.3 30.5 26.9 25 21.3 17.6 17.1 20.4 24.9 27.8 29 25.6 24.4 21.8 19.2 18.8 21.3 24.5 26.6 27.6 24.5 24 22.8 21.6 21.6 22.9 24.5 25.7 26.2 23.2 23.1 22.9 22.6 22.8 23.3 24 24.5 24.8</values>
  </Depth>
</WindField>
