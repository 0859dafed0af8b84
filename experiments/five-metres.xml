<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Only its wind is used: that of Liu and Wang's figure 13. -->
  <Wind convention="from">
    <speeds>5</speeds>
    <row direction="0">1</row>
  </Wind>
  <Parameters><Width>4000</Width><Height>4000</Height></Parameters>
</WindField>
