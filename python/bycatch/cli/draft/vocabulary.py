"""The words by which observer programmes and surveys name their columns and files."""

import re
import unicodedata
from functools import cache


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


YEAR = _words("year yr yyyy fyear ano annee jahr aar")
DATE = _words("date datetime timestamp fecha datum")
HAUL = _words("haul tow set trawl event operation op fo shot drag lance trait hol")
STATION = _words("station stn sta sample")
TRIP = _words("trip voyage maree viaje marea reise")
CRUISE = _words("cruise mission deployment")
VESSEL = _words("vessel boat ship hull navire buque barco")
# Other things within which hauls may be numbered from 1 again.
SETTING = _words("survey country quarter region gear leg")
IDENTIFIER = _words("id no nr num number key code join seq ref")
ROW = _words("row record rec index unnamed line rowid objectid fid")

SPECIES = _words("species spp sp spec taxon taxa scientific sci common aphia especie espece art nespp svspp")
DISPOSITION = _words("disposition disp fate condition status outcome")
FATES = _words("dead alive live kept retained discarded discard released landed injured lan dis")
LENGTH = _words("length len lngt fork fl tl cm mm longueur talla")
SEX = _words("sex sexe sexo")
TAG = _words("tag band ring specimen age maturity photo")

COUNT = _words(
    "count counts cnt number numbers num no n individuals animals quantity qty captures nombre freq frequency"
)
WEIGHT_UNITS = _words("kg kgs lb lbs pounds tonnes tons mt grams")
WEIGHT = WEIGHT_UNITS | _words("weight wt wgt biomass poids peso")
CATCH = _words("catch caught bycatch amount discards discard discarded takes")
RAISING = _words("factor raising expansion multiplier")
SHARE = _words("sorted sampled examined share proportion prop fraction percent pct subsample")
RAISED = _words("total tot raised expanded extrapolated exp estimated")
ANIMALS = _words(
    "fish shark ray skate dogfish turtle bird seabird albatross petrel shearwater gull mammal dolphin "
    "porpoise whale seal sealion crab shrimp lobster squid cod hake haddock halibut herring mackerel salmon "
    "sole plaice pollock saithe whiting ling tuna marlin swordfish snapper grouper sturgeon rockfish "
    "flounder eel hammerhead mako loggerhead leatherback"
)

TIME_FISHED = _words("hours hrs hr duration dur minutes mins min days soak heures horas duree duracion")
GEAR_FISHED = _words("effort hooks nets pots traps panels distance km nm swept esfuerzo anzuelos hamecons")
HAUL_COUNT = _words("sets tows hauls shots")
KEPT = _words("kept retained landings landed kall")
SURFACE = _words("km2 nm2 ha hectares sqkm sqnm")
EFFORT = TIME_FISHED | GEAR_FISHED | HAUL_COUNT | SURFACE | {"trips"}
ERROR = _words("se sd cv var variance error")

STRATUM = _words(
    "stratum strata strat area subarea region zone division gear fishery fleet metier sector method season "
    "quarter"
)
DEPTH = _words("depth fathoms profondeur")
POSITION = _words("lat latitude lon long longitude x y easting northing")
CONDITIONS = _words(
    "temp temperature salinity oxygen wind beaufort swell wave sea moon speed month mo day time hour week "
    "mesh bait light target dataset port observer hook width height spread door wing warp direction"
)
VALIDITY = _words("valid validity val invalid performance satisfactory observed unobserved obsrflag foul")
RATE = _words("cpue rate per density mean avg average")
PLAIN = _words("of the in fished fishing name")
WATCHED = _words("observed obs watched monitored sampled examined")
PART = _words("sample subsample sampled sorted examined")

HAULS_FILE = HAUL | STATION | _words("hauls tows sets stations events observer observed obs survey hh")
FLEET_FILE = _words("logbook logbooks fleet landings tickets vtr commercial census")

_KNOWN = frozenset().union(*(words for words in list(globals().values()) if isinstance(words, frozenset)))
# Shorter words would be found inside any name.
_PARTS = sorted(
    (word for word in _KNOWN if len(word) > 2 or word in ("id", "no", "wt")), key=len, reverse=True
)


@cache
def words_of(name: str) -> tuple[str, ...]:
    """TowID, tow_id, TOWID and `Tow id` each give tow and id."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain).lower()
    found = re.findall(r"(?:km|nm)2|[^\W\d_]+", spaced)
    return tuple(part for word in found for part in _parts(word) or (word,))


@cache
def _parts(word: str) -> tuple[str, ...]:
    """The known words that were run together to make this one, if there are such."""
    if word in _KNOWN or len(word) > 40:
        return (word,)
    for start in filter(word.startswith, _PARTS):
        rest = _parts(word[len(start) :])
        if rest and rest[0] in _PARTS:
            return (start, *rest)
    return ()


def names_an_animal(name: str) -> bool:
    return any({word, word.removesuffix("s"), word.removesuffix("es")} & ANIMALS for word in words_of(name))
