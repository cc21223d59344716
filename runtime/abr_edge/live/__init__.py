"""Live acquisition: average sweeps as they arrive, stop early, and choose the next level.

protocol = live.Protocol.preset("human", sample_count=320, sample_rate_hz=20_000)
search = live.Search(abr_edge.Analyzer("human"), levels_db=range(0, 85, 5))
while search.next_db is not None:
    averager = live.Averager(protocol, search.next_db)
    while averager.add(record(search.next_db)) == "continue":
        pass
    search.add(averager)
result = search.result()
"""

from abr_edge.live.averager import Averager, Progress
from abr_edge.live.protocol import Protocol
from abr_edge.live.search import Search
from abr_edge.live.stream import Stream, StreamCounts

__all__ = ["Averager", "Progress", "Protocol", "Search", "Stream", "StreamCounts"]
