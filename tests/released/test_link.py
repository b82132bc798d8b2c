import numpy as np
from gnuradio import blocks, imrelay
from gnuradio.imrelay.nodes.link import Flow, Link


def test_a_program_connects_its_own_block_to_a_link():
    profile = imrelay.Profile("ofdm-im")
    with Link(profile, imrelay.Channel(snr=30), {"": Flow(packets=5)}) as link:
        heard = blocks.vector_sink_c()
        link.top.connect(link.air.source("destination"), heard)
        assert link.run()["packets_ok"] == 5
    assert len(imrelay.receive(profile, np.array(heard.data(), np.complex64)).frames) == 5


def test_its_nodes_may_send_on_several_antennas():
    profile = imrelay.Profile("im-cr", antennas=2, code="171,133")
    channel = imrelay.Channel(snr=50, channel="multipath", static=True)
    with Link(profile, channel, {"": Flow(packets=3)}) as link:
        assert link.run()["packets_ok"] == 3
