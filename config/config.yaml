# Default settings. config/schema/ documents and checks every key.
# To change some, put only those in a file of your own: ./run --configfile mine.yaml

format: 1
seed: 20210624
results: results
simulated: false
mirrors: [../shared/mirror]
downloads: {pause: 0.5, timeout: 60}

studies: [hly_composition, hly_variability, healthy_lifespan, qale, reconstruction]

bootstrap:
  replicates: 1000
  block_size: 500

# Inputs that hly_composition and hly_variability share.
europe:
  countries: [BGR, CZE, DNK, EST, FIN, GRC, HRV, HUN, ITA, NOR, POL, PRT, ROU, SVK, SVN, SWE]
  year: 2016
  smoothing_span: 0.2
  gali:
    age_offset: -1
    open_age: 80
    population_year: 2015
    age_pattern: self_perceived

hly_composition:
  age: 30
  standard: {low: 0.29, medium: 0.45, high: 0.26}
  compare: [PRT, POL]

hly_variability:
  age: 50
  last_age: 85
  rewards: bernoulli

healthy_lifespan:
  country: ESP
  mortality_years: [2016, 2017]
  levels: [L1, L2, L3, L4]
  level_names: {}
  unions:
    - {name: secondary_or_more, levels: [L2, L3, L4]}
  age: 35
  until: 85
  survivors: drop
  origin: birth
  unhealthy_at_start: drop
  indicators: [gali, self_rated, stairs]
  moving_average: 3
  resample: clusters
  files: {}

qale:
  country: ESP
  mortality_years: [2016]
  levels: [L1, L2, L3, L4]
  level_names: {}
  age: 40
  ax: graduated
  open_band: 75
  compare_open_bands: [85]
  old_ages: {from: 100, table: total}
  max_age: 106
  value_set: Spain
  compare_value_sets: all
  discount_rates: [0.035]
  resample: clusters
  approximate_norway: true
  files: {}

validate:
  replicates: 199
  batch: 50
  scenarios:
    realistic: {trials: 400, clusters: 2300, per_cluster: 10, weighted: true, population: 28000000}
    modest: {trials: 400, clusters: 600, per_cluster: 10, weighted: true, population: 2500000}
    small: {trials: 100, clusters: 200, per_cluster: 10, weighted: true, population: 250000}
    simple_random: {trials: 400, clusters: 12000, per_cluster: 1, weighted: false, population: 28000000}
    ends_at_75: {trials: 50, clusters: 600, per_cluster: 10, weighted: true, population: 2500000, open_age: 75}
    ends_at_80: {trials: 400, clusters: 600, per_cluster: 10, weighted: true, population: 2500000, open_age: 80}
    ends_at_85: {trials: 200, clusters: 600, per_cluster: 10, weighted: true, population: 2500000, open_age: 85}
    ten_year_bands: {trials: 400, clusters: 12000, per_cluster: 1, weighted: false, population: 2500000, band: 10}
    small_area: {trials: 50, clusters: 100, per_cluster: 10, weighted: true, population: 5000, open_age: 85}
    vanishing_level: {trials: 200, clusters: 1200, per_cluster: 10, weighted: true, population: 2500000, spread_evenly: 0}
    spain_design: {trials: 200, clusters: 2500, per_cluster: 9, weighted: true, population: 28000000, design: spain_2017, alternatives: true}

reconstruction:
  variants: [from_sources, authors_inputs]
  wpp_revision: 2019
  years: {first: 1980, last: 2015, step: 5}
  cluster: 1
  clusters:  # Table A-1 of Tamburini et al. (2023)
    - [ALB, ARM, AZE, BIH, EGY, GEO, JOR, LBN, MKD, MNE, PSE, TUN, TUR]
    - [ARE, BHR, KWT, LBY, OMN, QAT, SAU]
    - [CYP, ESP, GRC, ISR, ITA, MLT, PRT]
    - [DZA, IRQ, MAR]
    - [HRV, SRB, SVN]
  clustering: {use: listed, year: 2010, window: 5}
  highest_low_level: primary
  recall_years: 10
  log_linear:
    regions:
      - [ALB, BIH, MKD, MNE]
      - [ARM, AZE, GEO, TUR]
      - [EGY, JOR, LBN, PSE, TUN]
    formula: [education, region, sex, year, "education:region", "region:sex"]
  profiles:
    region: auto
    fewest_countries: 3
    ratio_at_15: surveys
    carry: constant
    regions:
      - {name: North, countries: [DNK, EST, FIN, NOR, SWE], neighbour: Central East}
      - {name: South, countries: [GRC, ITA, MLT, PRT], neighbour: Central South}
      - {name: Central East, countries: [BGR, HUN, POL, ROU, SVK, SVN], neighbour: Central South}
      - {name: Central South, countries: [HRV, SRB, TUR], neighbour: Central East}
  sampler: {}
  checks:
    removed_percent: [20, 50, 75]
    countries: [AZE, GEO, MKD, TUN]
    years: [1985, 2000, 2005]

world:
  method: gradient
  counted: {}
  carry: fading
  tested_regions: [northern_europe, southern_europe, northern_america_and_australasia]
  regions:
    - {name: eastern_africa, un_regions: [Eastern Africa]}
    - {name: middle_africa, un_regions: [Middle Africa]}
    - {name: northern_africa, un_regions: [Northern Africa]}
    - {name: southern_africa, un_regions: [Southern Africa]}
    - {name: western_africa, un_regions: [Western Africa]}
    - {name: central_asia, un_regions: [Central Asia]}
    - {name: eastern_asia, un_regions: [Eastern Asia]}
    - {name: south_eastern_asia, un_regions: [South-Eastern Asia]}
    - {name: southern_asia, un_regions: [Southern Asia]}
    - {name: western_asia, un_regions: [Western Asia]}
    - {name: eastern_europe, un_regions: [Eastern Europe]}
    - {name: northern_europe, un_regions: [Northern Europe]}
    - {name: southern_europe, un_regions: [Southern Europe]}
    - {name: western_europe, un_regions: [Western Europe]}
    - {name: caribbean, un_regions: [Caribbean]}
    - {name: central_america, un_regions: [Central America]}
    - {name: south_america, un_regions: [South America]}
    - {name: northern_america_and_australasia, un_regions: [Northern America, Australia/New Zealand, Oceania]}
    - {name: pacific, un_regions: [Melanesia, Micronesia, Polynesia]}

# The target usa: a study of one's own, on NHANES with its linked deaths and on a table of transitions.
usa:
  title: Life and health expectancy by education in the United States
  age: 30
  order: [low, medium, high]
  measures: [le, hly, li_gini, hli_gini]
  pool_years: all
  rescale_waves: false # the weights are those for all waves together
  open_age: 95 # twenty years of follow-up carry people of known age far beyond the top codes
  variants:
    open_at_80: {open_age: 80, measures: [le, hly]} # one death rate from the lowest top code on
    self_rated: {measures: [hly_self_rated]}
  multistate: {age: 50, contrasts: [gap_absolute]}

# Studies of your own files: see docs/your-own-data.md.
own_studies: {}

archive:
  name: Life expectancy and healthy life by education
  authors: []
  licence: ""

# Current data from the providers, in place of the pinned files. See docs/live-sources.md.
live:
  eurostat:
    enabled: false
    refresh: 0
    root: https://ec.europa.eu/eurostat/api/dissemination
    mortality: life_expectancy
    most_unknown: 0.2
    queue_minutes: 30
  wpp:
    enabled: false
    refresh: 0
    root: https://population.un.org/wpp/assets/Excel%20Files/1_Indicator%20(Standard)/CSV_FILES
    file: WPP2024_Life_Table_Abridged_Medium_1950-2023.csv.gz
  wic:
    enabled: false
    refresh: 0
    root: https://wicshiny2023.iiasa.ac.at/wcde-data
    version: 2
  dhs:
    enabled: false
    refresh: 0
    root: https://api.dhsprogram.com/rest/dhs
  world_bank:
    enabled: false
    refresh: 0
    root: https://api.worldbank.org/v2
    indicators: [SE.PRM.DURS, EG.ELC.ACCS.ZS, FB.BNK.CAPA.ZS, SE.ADT.1524.LT.FM.ZS, SE.ADT.LITR.ZS, SE.PRM.TENR,
                 SE.SEC.PROG.ZS, SE.XPD.TOTL.GD.ZS, SH.DTH.INJR.ZS, SH.DTH.NCOM.ZS, SH.DYN.NMRT, SH.MMR.RISK.ZS,
                 SP.DYN.LE00.IN]
