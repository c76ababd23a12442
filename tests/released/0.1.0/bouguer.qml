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
    <rasterrenderer alphaBand="-1" type="singlebandpseudocolor" classificationMax="-17.65" band="1" nodataColor="" opacity="1" classificationMin="-20.55">
      <minMaxOrigin>
        <limits>None</limits>
        <extent>WholeRaster</extent>
        <statAccuracy>Estimated</statAccuracy>
        <cumulativeCutLower>0.02</cumulativeCutLower>
        <cumulativeCutUpper>0.98</cumulativeCutUpper>
        <stdDevFactor>2</stdDevFactor>
      </minMaxOrigin>
      <rastershader>
        <colorrampshader labelPrecision="6" colorRampType="INTERPOLATED" maximumValue="-17.649999999999999" classificationMode="1" clip="0" minimumValue="-20.550000000000001">
          <colorramp type="gradient" name="[source]">
            <Option type="Map">
              <Option type="QString" value="27,42,158,255" name="color1"/>
              <Option type="QString" value="247,161,238,255" name="color2"/>
              <Option type="QString" value="0" name="discrete"/>
              <Option type="QString" value="gradient" name="rampType"/>
              <Option type="QString" value="0.0909091;31,99,224,255:0.181818;34,167,240,255:0.272727;47,214,208,255:0.363636;60,207,110,255:0.454545;143,220,60,255:0.545455;238,240,58,255:0.636364;253,192,42,255:0.727273;251,132,32,255:0.818182;238,59,36,255:0.909091;232,41,140,255" name="stops"/>
            </Option>
            <prop k="color1" v="27,42,158,255"/>
            <prop k="color2" v="247,161,238,255"/>
            <prop k="discrete" v="0"/>
            <prop k="rampType" v="gradient"/>
            <prop k="stops" v="0.0909091;31,99,224,255:0.181818;34,167,240,255:0.272727;47,214,208,255:0.363636;60,207,110,255:0.454545;143,220,60,255:0.545455;238,240,58,255:0.636364;253,192,42,255:0.727273;251,132,32,255:0.818182;238,59,36,255:0.909091;232,41,140,255"/>
          </colorramp>
          <item value="-20.55" color="#1b2a9e" label="-20.55 mGal" alpha="255"/>
          <item value="-20.38" color="#1f63e0" label="-20.38 mGal" alpha="255"/>
          <item value="-20.32" color="#22a7f0" label="-20.32 mGal" alpha="255"/>
          <item value="-20.28" color="#2fd6d0" label="-20.28 mGal" alpha="255"/>
          <item value="-20.2" color="#3ccf6e" label="-20.2 mGal" alpha="255"/>
          <item value="-20.1" color="#8fdc3c" label="-20.1 mGal" alpha="255"/>
          <item value="-20" color="#eef03a" label="-20 mGal" alpha="255"/>
          <item value="-19.8" color="#fdc02a" label="-19.8 mGal" alpha="255"/>
          <item value="-19.5" color="#fb8420" label="-19.5 mGal" alpha="255"/>
          <item value="-18.8" color="#ee3b24" label="-18.8 mGal" alpha="255"/>
          <item value="-18.2" color="#e8298c" label="-18.2 mGal" alpha="255"/>
          <item value="-17.65" color="#f7a1ee" label="-17.65 mGal" alpha="255"/>
          <rampLegendSettings direction="0" maximumLabel="" orientation="2" prefix="" useContinuousLegend="0" minimumLabel="" suffix=" mGal">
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
