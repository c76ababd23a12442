<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis styleCategories="AllStyleCategories" minScale="1e+08" hasScaleBasedVisibilityFlag="0" maxScale="0" version="3.22.16-Białowieża">
  <flags>
    <Identifiable>1</Identifiable>
    <Removable>1</Removable>
    <Searchable>1</Searchable>
    <Private>0</Private>
  </flags>
  <temporal fetchMode="0" enabled="0" mode="0">
    <fixedRange>
      <start></start>
      <end></end>
    </fixedRange>
  </temporal>
  <customproperties>
    <Option type="Map">
      <Option type="QString" value="Value" name="identify/format"/>
    </Option>
  </customproperties>
  <pipe-data-defined-properties>
    <Option type="Map">
      <Option type="QString" value="" name="name"/>
      <Option name="properties"/>
      <Option type="QString" value="collection" name="type"/>
    </Option>
  </pipe-data-defined-properties>
  <pipe>
    <provider>
      <resampling enabled="true" zoomedOutResamplingMethod="nearestNeighbour" maxOversampling="2" zoomedInResamplingMethod="bilinear"/>
    </provider>
    <rasterrenderer alphaBand="-1" type="singlebandpseudocolor" classificationMax="200" band="3" nodataColor="" opacity="1" classificationMin="-200">
      <minMaxOrigin>
        <limits>None</limits>
        <extent>WholeRaster</extent>
        <statAccuracy>Estimated</statAccuracy>
        <cumulativeCutLower>0.02</cumulativeCutLower>
        <cumulativeCutUpper>0.98</cumulativeCutUpper>
        <stdDevFactor>2</stdDevFactor>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader labelPrecision="6" colorRampType="INTERPOLATED" maximumValue="200" classificationMode="1" clip="0" minimumValue="-200">
          <colorramp type="gradient" name="[source]">
            <Option type="Map">
              <Option type="QString" value="20,64,126,255" name="color1"/>
              <Option type="QString" value="140,20,38,255" name="color2"/>
              <Option type="QString" value="0" name="discrete"/>
              <Option type="QString" value="gradient" name="rampType"/>
              <Option type="QString" value="0.125;47,118,181,255:0.25;116,173,212,255:0.375;191,218,235,255:0.5;247,246,242,255:0.625;249,205,176,255:0.75;234,144,104,255:0.875;203,75,57,255" name="stops"/>
            </Option>
            <prop k="color1" v="20,64,126,255"/>
            <prop k="color2" v="140,20,38,255"/>
            <prop k="discrete" v="0"/>
            <prop k="rampType" v="gradient"/>
            <prop k="stops" v="0.125;47,118,181,255:0.25;116,173,212,255:0.375;191,218,235,255:0.5;247,246,242,255:0.625;249,205,176,255:0.75;234,144,104,255:0.875;203,75,57,255"/>
          </colorramp>
          <item value="-200" color="#14407e" label="-200 kg/m³" alpha="255"/>
          <item value="-150" color="#2f76b5" label="-150 kg/m³" alpha="255"/>
          <item value="-100" color="#74add4" label="-100 kg/m³" alpha="255"/>
          <item value="-50" color="#bfdaeb" label="-50 kg/m³" alpha="255"/>
          <item value="0" color="#f7f6f2" label="0 kg/m³" alpha="255"/>
          <item value="50" color="#f9cdb0" label="50 kg/m³" alpha="255"/>
          <item value="100" color="#ea9068" label="100 kg/m³" alpha="255"/>
          <item value="150" color="#cb4b39" label="150 kg/m³" alpha="255"/>
          <item value="200" color="#8c1426" label="200 kg/m³" alpha="255"/>
          <rampLegendSettings direction="0" maximumLabel="" orientation="2" prefix="" useContinuousLegend="0" minimumLabel="" suffix=" kg/m³">
            <numericFormat id="basic">
              <Option type="Map">
                <Option type="QChar" value="" name="decimal_separator"/>
                <Option type="int" value="6" name="decimals"/>
                <Option type="int" value="0" name="rounding_type"/>
                <Option type="bool" value="false" name="show_plus"/>
                <Option type="bool" value="true" name="show_thousand_separator"/>
                <Option type="bool" value="false" name="show_trailing_zeros"/>
                <Option type="QChar" value="" name="thousand_separator"/>
              </Option>
            </numericFormat>
          </rampLegendSettings>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
    <brightnesscontrast contrast="0" gamma="1" brightness="0"/>
    <huesaturation grayscaleMode="0" invertColors="0" colorizeOn="0" colorizeGreen="128" colorizeBlue="128" saturation="0" colorizeStrength="100" colorizeRed="255"/>
    <rasterresampler maxOversampling="2"/>
    <resamplingStage>provider</resamplingStage>
  </pipe>
  <blendMode>0</blendMode>
</qgis>
