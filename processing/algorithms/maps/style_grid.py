"""GravMag's styles for any raster."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsRasterLayer

from ...geophysics.maps.shading import DEFAULT_SUN_AZIMUTH, shaded_relief
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ...presentation import ramps, scales
from ...presentation.raster_style import blend_over, stop_blending, style_raster, style_relief
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run

WASH_OPACITY = 0.4  # of the colours over geology
RAMPS = {
    "To suit the scale": None,
    "Geophysical (blue to magenta)": ramps.GEOPHYSICAL,
    "Blue, white, red": ramps.DIVERGING,
    "Uniform: violet to yellow": ramps.SEQUENTIAL,
    "Uniform: blue, green, yellow": ramps.EVEN,
    "Grey": ramps.GREYS,
}
SCALES: dict[str, Callable[..., scales.Scale]] = {
    "Equal areas": scales.equalised,
    "Linear": scales.linear,
    "Centred on zero": scales.diverging,
    "Angles": scales.angles,
}


class StyleGrid(Algorithm):
    SCALE = "SCALE"
    RAMP = "RAMP"
    OVER_GEOLOGY = "OVER_GEOLOGY"
    SUN_AZIMUTH = "SUN_AZIMUTH"
    EXAGGERATION = "EXAGGERATION"
    NAME = "NAME"
    UNIT = "UNIT"
    RELIEF = "RELIEF"

    ID = "stylegrid"
    TITLE = "Style grid"
    GROUP = groups.MAPS
    TAGS = "style, colour, ramp, histogram equalisation, shaded relief, hillshade, geology, blend"
    HELP = """Copies any raster with one of GravMag's styles, and makes its shaded relief as a second layer
        that darkens whatever lies under it.

        Over geology, the colours become a light wash, so that the units' own colours and labels show
        through while the relief carries the anomalies. Put both layers above the geology. The grey ramp
        changes the geology's colours least.

        Equal areas show the most detail but exaggerate small differences. The uniform ramps also read
        rightly in grey and to colour-blind eyes."""

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        self.addGridInput(help_="Any raster of values.", holds=ANYTHING)
        self.addChoice(self.SCALE, "Colour scale", "How values are spread over the ramp.", list(SCALES))
        self.addChoice(self.RAMP, "Colour ramp", "The first follows the scale.", list(RAMPS))
        self.addSwitch(self.OVER_GEOLOGY, "Blend over geology", "Lets the layers below show through.")
        self.addNumber(
            self.SUN_AZIMUTH,
            "Light from (°)",
            "Features that strike toward the light are hidden.",
            DEFAULT_SUN_AZIMUTH,
            least=-360,
            most=360,
        )
        self.addNumber(self.EXAGGERATION, "Depth of the relief", "1 suits most grids.", 1, least=0, advanced=True)
        self.addText(self.NAME, "Quantity", "For the layer's name. If empty, the grid's own.", advanced=True)
        self.addText(self.UNIT, "Unit", "For the legend. If empty, the grid's own.", advanced=True)
        self.addRasterOutput(self.OUTPUT, "Styled grid", "The same values.")
        self.addRasterOutput(self.RELIEF, "Shaded relief", "Goes above the grid.", optional=True, by_default=True)

    def processAlgorithm(self, parameters: Parameters, context: Context, feedback: Feedback) -> Results:
        with Run(self, parameters, context, feedback) as run:
            raster = run.raster()
            grid = raster.grid
            name = run.text(self.NAME).strip() or raster.quantity.name
            unit = run.text(self.UNIT).strip() or raster.quantity.unit
            quantity = Quantity(name, unit)
            scaling = run.option(self.SCALE, list(SCALES.values()))
            ramp = run.option(self.RAMP, list(RAMPS.values()))
            scale = scaling(grid.values, ramp) if ramp else scaling(grid.values)
            over_geology = run.switch(self.OVER_GEOLOGY)

            def style(layer: QgsRasterLayer) -> None:
                style_raster(layer, scale, unit)
                if over_geology:
                    blend_over(layer, WASH_OPACITY)
                else:
                    stop_blending(layer)

            write_raster(run, self.OUTPUT, grid.values, raster.frame, quantity, style=style)
            if run.has(self.RELIEF):
                light = shaded_relief(grid, run.number(self.SUN_AZIMUTH), run.number(self.EXAGGERATION))
                relief = Quantity(f"Relief of {quantity.mention}")
                write_raster(run, self.RELIEF, light, raster.frame, relief, style=style_relief, on_top=True)
        return run.results
