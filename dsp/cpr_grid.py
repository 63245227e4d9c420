"""The grid on which ADS-B positions are sent, for those who encode and decode them."""

import math

CPR_STEPS = 2**17


def longitude_zones(latitude_deg: float) -> int:
    if abs(latitude_deg) >= 87:
        return 1
    share = (1 - math.cos(math.pi / 30)) / math.cos(math.radians(latitude_deg)) ** 2
    return min(math.floor(2 * math.pi / math.acos(1 - share)), 59)
