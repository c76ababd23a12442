"""Every algorithm that the provider offers."""

from .depth.confidence import Confidence
from .depth.euler import Euler
from .depth.euler_profile import EulerProfile
from .depth.euler_sources import EulerSources
from .depth.source_parameters import SourceParameters
from .depth.tilt_depth import TiltDepth
from .edges.edge_maps import AnalyticSignal, HorizontalGradient, Tilt, TiltGradient
from .edges.lineaments import Lineaments
from .filters.continuation import Continuation
from .filters.derivative import Derivative
from .filters.directional_filter import DirectionalFilter
from .filters.pole import Pseudogravity, ReduceToPole
from .filters.power_spectrum import PowerSpectrum
from .filters.pseudomagnetic import Pseudomagnetic
from .filters.regional_residual import RegionalResidual
from .filters.smooth import Smooth
from .filters.wavelength_filter import WavelengthFilter
from .framework.algorithm import Algorithm
from .gridding.cross_validate import CrossValidate
from .gridding.equivalent_sources import EquivalentSources
from .gridding.kriging import Kriging
from .gridding.merge_grids import MergeGrids
from .gridding.minimum_curvature import MinimumCurvature
from .importing.export import ExportGrid, ExportPoints
from .importing.import_gravimeter import ImportGravimeter
from .importing.import_grid import ImportGrid
from .importing.import_table import ImportTable
from .maps.contours import Contours
from .maps.geology_summary import GeologySummary
from .maps.map_sheet import MapSheet
from .maps.style_grid import StyleGrid
from .modelling.basement_depth import BasementDepth
from .modelling.invert_3d import Invert3D
from .modelling.isostatic_residual import IsostaticResidual
from .modelling.model_bodies import ModelBodies
from .modelling.model_section import ModelSection
from .modelling.profile import SampleProfile
from .modelling.slice_model import SliceModel
from .reduction.adjust_gravity import AdjustGravity
from .reduction.estimate_density import EstimateDensity
from .reduction.hammer_correction import HammerCorrection
from .reduction.level_lines import LevelLines
from .reduction.merge_surveys import MergeSurveys
from .reduction.reduce_gravity import ReduceGravity
from .reduction.reduce_magnetics import ReduceMagnetics
from .reduction.terrain_correction import TerrainCorrection

ALGORITHMS: list[type[Algorithm]] = [
    ExportGrid,
    ExportPoints,
    ImportGravimeter,
    ImportGrid,
    ImportTable,
    AdjustGravity,
    EstimateDensity,
    HammerCorrection,
    LevelLines,
    MergeSurveys,
    ReduceGravity,
    ReduceMagnetics,
    TerrainCorrection,
    CrossValidate,
    EquivalentSources,
    Kriging,
    MergeGrids,
    MinimumCurvature,
    Continuation,
    Derivative,
    DirectionalFilter,
    ReduceToPole,
    Pseudogravity,
    Pseudomagnetic,
    PowerSpectrum,
    RegionalResidual,
    Smooth,
    WavelengthFilter,
    HorizontalGradient,
    AnalyticSignal,
    Tilt,
    TiltGradient,
    Lineaments,
    Confidence,
    Euler,
    EulerProfile,
    EulerSources,
    SourceParameters,
    TiltDepth,
    BasementDepth,
    Invert3D,
    IsostaticResidual,
    ModelBodies,
    ModelSection,
    SampleProfile,
    SliceModel,
    Contours,
    GeologySummary,
    MapSheet,
    StyleGrid,
]
