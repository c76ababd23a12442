"""GravMag's styles for any raster."""

from __future__ import annotations

from qgis.core import QgsRasterLayer

from ...geophysics.basics.errors import InputError
from ...geophysics.maps.shading import shaded_relief
from ...layers.provenance import Quantity
from ...layers.quantities import ANYTHING
from ...presentation import ramps, scales
from ...presentation.raster_style import blend_over, style_raster, style_relief
from ..framework import groups
from ..framework.algorithm import Algorithm, Context, Feedback, Parameters, Results
from ..framework.outputs import write_raster
from ..framework.run import Run

RAMPS = {
    "To suit the scale": None,
    "Geophysical (blue to magenta)": ramps.GEOPHYSICAL,
    "Blue, white, red": ramps.DIVERGING,
    "Uniform: violet to yellow": ramps.SEQUENTIAL,
    "Uniform: blue, green, yellow": ramps.EVEN,
    "Grey": ramps.GREYS,
}
SCALES = {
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
            45,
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
            grid, blended = raster.grid, run.switch(self.OVER_GEOLOGY)
            name, unit = (run.text(key).strip() for key in (self.NAME, self.UNIT))
            quantity = Quantity(name or raster.quantity.name, unit or raster.quantity.unit)
            scaling = run.option(self.SCALE, list(SCALES.values()))
            ramp = run.option(self.RAMP, list(RAMPS.values()))
            scale = scaling(grid.values, ramp) if ramp else scaling(grid.values)  # type: ignore[operator]

            def style(layer: QgsRasterLayer) -> None:
                style_raster(layer, scale, quantity.unit)
                if blended:
                    blend_over(layer, 0.4)

            write_raster(run, self.OUTPUT, grid.values, raster.frame, quantity, style=style)
            if run.has(self.RELIEF):
                if min(grid.shape) < 2:
                    raise InputError("Shading needs a grid of at least 2 × 2 cells.")
                sun = run.number(self.SUN_AZIMUTH) - grid.convergence
                light = shaded_relief(grid, sun, run.number(self.EXAGGERATION))
                write_raster(
                    run,
                    self.RELIEF,
                    light,
                    raster.frame,
                    Quantity(f"Relief of {quantity.mention}"),
                    style=style_relief,
                    on_top=True,
                )
        return run.results
