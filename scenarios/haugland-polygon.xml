<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- In the manner of Haugland and Haugland 2012, whose own instances are lost. Made by: wfopt generate haugland-polygon, with seed 1. -->
  <Wind convention="from">
    <speeds>8.5 8.57 8.6 8.67 8.71 8.73 8.79 8.94 9.06 9.09 9.12 9.22 9.31 9.41 9.44 9.63 9.71 10.29 10.41 10.99 11.12 11.63 11.76 12.14 12.25 12.49 12.58 12.71 12.76 12.81 12.83</speeds>
    <row direction="0">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.04928 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="11.25">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.04272 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="22.5">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.03666 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="33.75">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.031 0 0 0 0 0 0 0 0 0</row>
    <row direction="45">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.02573 0 0 0 0 0 0 0</row>
    <row direction="56.25">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.02103 0 0 0 0 0</row>
    <row direction="67.5">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.01719 0 0 0</row>
    <row direction="78.75">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.01443 0</row>
    <row direction="90">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.01284</row>
    <row direction="101.25">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.01246 0 0</row>
    <row direction="112.5">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.01334 0 0 0 0</row>
    <row direction="123.75">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.01563 0 0 0 0 0 0</row>
    <row direction="135">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.0194 0 0 0 0 0 0 0 0</row>
    <row direction="146.25">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.02431 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="157.5">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.02918 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="168.75">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.03216 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="180">0 0 0 0 0 0 0 0 0 0 0.03187 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="191.25">0 0 0 0 0.02863 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="202.5">0.02416 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="213.75">0.02021 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="225">0 0 0 0.01772 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="236.25">0 0 0 0 0 0 0 0.01705 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="247.5">0 0 0 0 0 0 0 0 0 0 0 0.01839 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="258.75">0 0 0 0 0 0 0 0 0 0 0 0 0 0.02205 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="270">0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.02847 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="281.25">0 0 0 0 0 0 0 0 0 0 0 0 0.03767 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="292.5">0 0 0 0 0 0 0 0 0.04858 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="303.75">0 0 0 0 0 0 0.05865 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="315">0 0 0.06492 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="326.25">0 0.06587 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="337.5">0 0 0 0 0 0.06226 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
    <row direction="348.75">0 0 0 0 0 0 0 0 0 0.05611 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</row>
  </Wind>
  <Site>
    <inequality a="-0.8503" b="-0.5263" c="-40.28"/>
    <inequality a="-0.5254" b="-0.8508" c="-25.74"/>
    <inequality a="0.7016" b="-0.7126" c="38.21"/>
    <inequality a="0.9717" b="-0.2363" c="71.36"/>
    <inequality a="0.7524" b="0.6587" c="114.32"/>
    <inequality a="-0.2606" b="0.9654" c="69.3"/>
    <inequality a="-0.8051" b="0.5931" c="26.47"/>
  </Site>
  <Obstacles/>
  <Turbine diameter="3" hub="3" thrust="0.8888888888888888">
    <polynomial cut_in="0">0 0 0 1</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>20</NTurbines>
    <MinSpacing>0</MinSpacing>
  </Parameters>
  <Evaluator name="haugland"/>
  <Objective name="energy"/>
</WindField>
