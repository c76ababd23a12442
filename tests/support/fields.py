"""Closed-form fields, written apart from the code that they test. z is down."""

import numpy as np

G = 6.6743e-6  # mGal m²/kg


def mesh(rows, columns, dx=100.0, dy=100.0):
    """East and north of each cell from the grid's centre, row 0 southernmost."""
    return np.meshgrid((np.arange(columns) - (columns - 1) / 2) * dx, (np.arange(rows) - (rows - 1) / 2) * dy)


def inner_half(shape):
    return tuple(slice(n // 4, n - n // 4) for n in shape)


def point_mass(x, y, depth, mass=1e12):
    return G * mass * depth / (x**2 + y**2 + depth**2) ** 1.5


def point_mass_gradient(x, y, depth, mass=1e12):
    r2 = x**2 + y**2 + depth**2
    scale = G * mass / r2**2.5
    return -3 * depth * x * scale, -3 * depth * y * scale, (3 * depth**2 - r2) * scale


def point_mass_tilt(x, y, depth):
    east, north, down = point_mass_gradient(x, y, depth)
    return np.degrees(np.arctan2(down, np.hypot(east, north)))


def direction(inclination, declination):
    i, d = np.radians([inclination, declination])
    return np.array([np.cos(i) * np.sin(d), np.cos(i) * np.cos(d), np.sin(i)])


def dipole(x, y, depth, field=(90, 0), magnetisation=None, moment=1e9):
    """Total-field anomaly in nT."""
    f, m = direction(*field), direction(*(magnetisation or field))
    r = np.stack([x, y, np.full_like(x, -depth)], axis=-1)
    distance = np.linalg.norm(r, axis=-1)
    return 100 * moment * (3 * (r @ m) * (r @ f) / distance**2 - m @ f) / distance**3


def prism_gravity(x, y, z, bounds, density):
    """Downward gravity in mGal of a prism (west, east, south, north, top, bottom), by Nagy's formula."""
    total = 0.0
    for i in (0, 1):
        for j in (0, 1):
            for k in (0, 1):
                a, b, c = bounds[i] - x + 1e-9, bounds[2 + j] - y + 1e-9, bounds[4 + k] - z + 1e-9
                r = np.sqrt(a * a + b * b + c * c)
                term = (
                    c * np.arctan(a * b / (c * r))
                    - a * np.arcsinh(b / np.hypot(a, c))
                    - b * np.arcsinh(a / np.hypot(b, c))
                )
                total = total - (-1) ** (i + j + k) * term
    return G * density * total


def ragged_border(shape, seed=0):
    rng = np.random.default_rng(seed)
    blank = np.zeros(shape, bool)
    for turn in range(4):
        side = np.rot90(blank, turn)
        side |= np.arange(side.shape[1]) < rng.integers(1, side.shape[1] // 8, side.shape[0])[:, None]
    return blank


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def rough_surface(shape, spread, seed=0, roughness=1.7):
    """Random relief whose spectrum falls like that of mountains."""
    noise = np.fft.rfft2(np.random.default_rng(seed).normal(size=shape))
    k = np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1]))
    surface = np.fft.irfft2(noise * (k + 2 / max(shape)) ** -roughness, shape)
    return (surface - surface.mean()) * spread / surface.std()


def block_at_pole(x, y, bounds):
    """A vertically magnetised prism's field is, by Poisson's relation, its gravity's vertical derivative."""
    return 1e3 * (prism_gravity(x, y, 0.5, bounds, 1000) - prism_gravity(x, y, -0.5, bounds, 1000))


def thin_plate_spline(points, values, places):
    """The surface of least bending through the points: r² ln r about each, and a plane."""
    size = np.ptp(points)

    def terms(at):
        r = np.linalg.norm(at[:, None] - points, axis=2) / size
        return np.column_stack([r**2 * np.log(np.maximum(r, 1e-300)), np.ones(len(at)), at / size])

    rows = terms(points)
    balance = np.column_stack([rows[:, -3:].T, np.zeros((3, 3))])
    return terms(places) @ np.linalg.solve(np.vstack([rows, balance]), np.r_[values, 0, 0, 0])
