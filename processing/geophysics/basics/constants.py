"""Physical constants and unit factors."""

GRAVITATIONAL_CONSTANT = 6.6743e-11  # m³/(kg s²), CODATA 2018
MGAL_PER_SI = 1e5
G_MGAL = GRAVITATIONAL_CONSTANT * MGAL_PER_SI  # mGal m²/kg
# 2πG in mGal per metre and kg/m³. Published Bouguer anomalies use this customary value, 0.014 % below CODATA's.
SLAB_MGAL = 4.193e-5

EARTH_RADIUS = 6_371_008.8  # m, mean
CAP_RADIUS = 166_735.0  # m along the surface, the outer edge of Hayford's zone O
CRUST_DENSITY = 2670.0  # kg/m³
