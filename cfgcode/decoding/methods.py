"""Every method that `choice` may pick. To add one, write its folder and put it in one of these lists."""

from cfgcode.chart.full import FullParse
from cfgcode.chart.screening import ScreenedParse
from cfgcode.method import DirectMethod, Method
from cfgcode.search.algebraic.method import AlgebraicDecoder
from cfgcode.search.beams.method import BeamSearch
from cfgcode.search.blocks.method import BlockSearch
from cfgcode.search.priced.method import PricedSearch
from cfgcode.search.punctured.method import PuncturedSearch
from cfgcode.search.sieve.method import Sieve
from cfgcode.search.successive.method import ListDecoder
from cfgcode.trellis.method import Viterbi

# A parse always proves its word, in a time that does not depend on the noise. The first is the plain one.
PARSES: list[type[Method]] = [FullParse, ScreenedParse, Viterbi]

# A search is quick on easy words, and may give up on hard ones. They are tried in this order.
SEARCHES: list[type[Method]] = [PuncturedSearch, ListDecoder, PricedSearch, Sieve, BlockSearch, BeamSearch]

# A direct method needs no budget, and comes before or after all the others. The first that applies is used.
DIRECT: list[type[DirectMethod]] = [AlgebraicDecoder]
