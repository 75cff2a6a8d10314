"""Physical constants, in SI units."""

# These three are exact, by the definition of the SI.
LIGHT_SPEED_M_S = 299_792_458.0
ELECTRON_CHARGE_C = 1.602176634e-19
PLANCK_J_S = 6.62607015e-34
EARTH_MU_M3_S2 = 3.986004418e14
# The mean radius, since the model treats the Earth as a sphere.
EARTH_RADIUS_M = 6371e3
# The Sun's disc is 0.53° across, as seen from 1 au.
SUN_SOLID_ANGLE_SR = 6.8e-5
# The total irradiance at 1 au, as in IAU Resolution B3 (2015).
SOLAR_CONSTANT_W_M2 = 1361.0
