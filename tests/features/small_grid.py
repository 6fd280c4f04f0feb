"""A small register whose answers are worked out by hand.

Network A has 1 km laid in 1960 (a1, with a repair piece), 1 km laid in 1980 (a2), and until the end of 2014
another 0.5 km. Network B has 0.5 km laid in 2000, and C has 0.5 km laid in 2015. The log covers 2010-2019.
"""

import numpy as np

from riskpipe.config.loading import load_config
from riskpipe.features import build_features
from riskpipe.inputs import read_cable_inputs
from riskpipe.inputs.tables.map_layers import read_layers
from riskpipe.network import build_network, link_outages

CABLES = """segment_id,cable_id,network_id,installed,removed,length_m,material,from_node,to_node,SIZE,SHEATH
s1,a1,A,1960,,748,PILC,A,n1,100,lead
s2,a1,A,2012,,2.5,XLPE,n1,n2,9000,plastic
s3,a1,A,1960,,249.5,PILC,n2,n3,200,steel
s4,a2,A,1980,,1000,PVC,n3,n4,,
s5,a3,A,1950,2014-12-31,500,PILC,n4,n5,50,lead
s6,b1,B,2000,,500,XLPE,B,m1,150,plastic
s7,c1,C,2015,,500,XLPE,C,k1,150,plastic
"""
OUTAGES = """outage_id,started,asset_id,cause,duration_min,customers
o1,2012-03-01,a1,ageing,60,10
o2,2012-09-01,a2,digging,120,5
o3,2013-01-01,a3,ageing,5,10
o4,2016-01-01,a1,ageing,30,10
o5,2016-05-01,b1,ageing,100,2
o6,2017-05-01,c1,digging,50,4
o7,2009-12-31,a1,ageing,999,10
o8,2020-01-01,a1,ageing,999,10
"""
CONNECTIONS = "connection_id,node\n" + "".join(
    f"h{number},{node}\n" for number, node in enumerate(["n3"] * 5 + ["n4"] * 5 + ["m1"] * 2 + ["k1"] * 4)
)
SOURCES = "source_id,node\nA,A\nB,B\nC,C\n"


def features_of(path, covariates=None):
    config = load_config(path)
    covariates = config.model.covariates if covariates is None else covariates
    inputs = read_cable_inputs(config.inputs, config.observation, covariates or [])
    layers = read_layers(config.covariate_layers, inputs.frame)
    network = build_network(inputs, config.network, config.linking)
    links = link_outages(inputs, network, config.linking, config.model.ageing_causes)
    return network, build_features(
        inputs, network, links, layers, covariates, None, config.model.quality_materials
    )


def column(features, table, name):
    return features.tables[table][name].to_numpy(float, na_value=np.nan)
