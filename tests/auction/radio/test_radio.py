import math

import numpy as np
import pytest

import auction
from auction import radio
from auction.radio import Radio, channels
from auction.radio.networks import LAYOUTS
from auction.radio.rates import MCS


def test_the_rate_is_equation_1_with_friis_gain():
    snr = 0.1 * (0.005 / (4 * math.pi)) ** 2 / (10**-13.4 * 1200)
    assert 10 * math.log10(snr) == pytest.approx(25.2, abs=0.05)
    assert Radio().rate([0.2, 1, 3]) == pytest.approx([1200 * math.log2(1 + snr / d**2) for d in (1, 1, 3)])


@pytest.mark.parametrize(("exponent", "radius"), [(2, 5.757), (3, 3.212)])
def test_the_snr_is_10_db_at_the_radius(exponent, radius):
    model = Radio(exponent=exponent)
    assert (model.radius, model.rate(model.radius)) == pytest.approx((radius, 1200 * math.log2(11)), abs=1e-3)


def test_one_link_alone_passes_the_papers_backbone():
    network = radio.network()
    assert network.radio.rate(network.distance).min() >= 4151 > 1000


def test_a_weight_is_the_demand_over_the_mean_in_range():
    weights = radio.weights(np.array([0, 0, 1, 1, 2]), np.array([0, 1, 1, 2, 2]), np.array([1.0, 3.0, 0.0]))
    assert weights.tolist() == [0.5, 1.5, 2, 0, 0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_links_are_exactly_the_pairs_in_range(layout):
    network = radio.network(7, 60, layout=layout, seed=2)
    distance = np.linalg.norm(network.station_positions[:, None] - network.ap_positions, axis=2)
    assert np.array_equal(np.nonzero(distance <= network.radio.radius), (network.station, network.ap))
    assert set(network.station) == set(range(60))
    assert network.ap_positions[1] == pytest.approx([1.1 * network.radio.radius, 0])


def test_stations_are_uniform_over_the_covered_area():
    lens = 2 * math.acos(0.55) - 1.1 * math.sqrt(1 - 0.55**2)
    shared = len(radio.network(2, 40_000).ap) / 40_000 - 1
    assert shared == pytest.approx(lens / (2 * math.pi - lens), abs=0.01)


def test_a_seed_repeats_a_network():
    first, again, other = (radio.network(seed=seed).benefit.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_cover_makes_a_tight_network_feasible():
    assert len(set(auction.solve(radio.network(200, 200, cover=True).problem()).assignment)) == 200


@pytest.mark.parametrize(
    "options", [{"aps": 0}, {"stations": 1.5}, {"layout": "ring"}, {"seed": -1}, {"hotspots": 2}]
)
def test_a_bad_parameter_is_named(options):
    with pytest.raises(auction.InputError, match=f"{next(iter(options))} must be"):
        radio.network(**options)


@pytest.mark.parametrize(
    ("name", "ground", "in_sight", "hidden", "spreads", "chance"),
    [  # worked out from the formulas, for 60 GHz and with oxygen
        ("office", 20, 90.81, 111.79, (3, 8.03), 0.809),
        ("office", 100, 104.07, 139.68, (3, 8.03), 0.424),
        ("street", 100, 111.50, 132.44, (4, 7.82), 0.231),
    ],
)
def test_a_channel_follows_its_laws(name, ground, in_sight, hidden, spreads, chance):
    luck = np.array([[chance - 0.002, 0], [chance + 0.002, 0], [0, 1], [0.999, -1]])
    assert channels.CHANNELS[name].loss(np.full(4, ground), 60, luck) == pytest.approx(
        [in_sight, hidden, in_sight + spreads[0], hidden - spreads[1]], abs=0.02
    )


@pytest.mark.parametrize("channel", ["paper", "office", "street"])
def test_the_defaults_of_802_11ad_give_links_at_its_rates(channel):
    network = radio.network(radio=Radio(channel=channel, rates="802.11ad"))
    rates = set(network.radio.rate_of_signal(network.signal))
    assert len(rates) > 5
    assert rates <= {rate for _, rate in MCS}
    assert len(set(network.station)) > 100


def test_a_constant_that_is_given_wins_over_the_channels_own():
    office = Radio(channel="office", noise=-134)
    assert (office.noise, office.bandwidth, office.spacing * office.radius) == (-134, 2160, 20)
    with pytest.raises(auction.InputError, match="leave out exponent"):
        Radio(channel="street", exponent=3)
    with pytest.raises(auction.InputError, match="raise power"):
        radio.network(radio=Radio(rates="802.11ad", power=0.1))


def test_a_body_takes_25_db_or_in_the_paper_everything():
    signal = np.array([-40.0, -50.0])
    assert Radio(channel="office").behind_a_body(signal).tolist() == [-65, -math.inf]
    assert Radio().behind_a_body(signal).tolist() == [-math.inf, -math.inf]


def test_a_share_of_the_stations_stands_in_hot_spots():
    network = radio.network(10, 4000, hotspots=0.3, seed=3)
    nearest = np.linalg.norm(network.station_positions[:, None] - network.hotspots, axis=2).min(axis=1)
    assert len(network.hotspots) == 2
    assert (nearest <= network.radio.radius / 4).mean() == pytest.approx(0.3 + 0.7 * 0.018, abs=0.02)
    assert len(set(network.station)) == 4000


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rates", ["shannon", "802.11ad"])
@pytest.mark.parametrize("missing", [np.array, lambda values: np.ma.array([values[0], -50], mask=[0, 1])])
def test_a_nan_or_masked_signal_is_no_link(rates, missing):
    model = Radio(rates=rates)
    for found in model.rate_of_signal(missing([-60, math.nan])), model.rate(missing([1, math.nan])):
        assert auction.Problem.from_dense([found]).links[1].tolist() == [0]
