"""What a methods paragraph can cite, by author and year."""

REFERENCES = {
    "Andreev and Kingkade 2015": (
        "Andreev EM, Kingkade WW (2015). Average age at death in infancy and infant mortality level: "
        "reconsidering the Coale-Demeny formulas at current levels of low mortality. Demographic Research 33: "
        "363-390."
    ),
    "Andreev and others 2002": (
        "Andreev E, Shkolnikov V, Begun A (2002). Algorithm for decomposition of differences between "
        "aggregate demographic measures and its application to life expectancies, healthy life expectancies, "
        "parity-progression ratios and total fertility rates. Demographic Research 7(14): 499-522."
    ),
    "Binder 1983": (
        "Binder DA (1983). On the variances of asymptotically normal estimators from complex surveys. "
        "International Statistical Review 51(3): 279-292."
    ),
    "Caswell and Zarulli 2018": (
        "Caswell H, Zarulli V (2018). Matrix methods in health demography: a new approach to the stochastic "
        "analysis of healthy longevity and DALYs. Population Health Metrics 16: 8. "
        "doi:10.1186/s12963-018-0165-5"
    ),
    "Chiang 1984": ("Chiang CL (1984). The life table and its applications. Malabar: Krieger."),
    "Greville 1943": (
        "Greville TNE (1943). Short methods of constructing abridged life tables. The Record of the American "
        "Institute of Actuaries 32, part 1."
    ),
    "Gutacker and others 2023": (
        "Gutacker N, Kinge JM, Olsen JA (2023). Inequality in quality-adjusted life expectancy by educational "
        "attainment in Norway: an observational study. BMC Public Health. doi:10.1186/s12889-023-15663-2"
    ),
    "Hernández Alava and others 2023": (
        "Hernández Alava M, Pudney S, Wailoo A (2023). Estimating the relationship between EQ-5D-5L and "
        "EQ-5D-3L: results from a UK population study. PharmacoEconomics 41(2): 199-207. "
        "doi:10.1007/s40273-022-01218-7"
    ),
    "Horiuchi and others 2008": (
        "Horiuchi S, Wilmoth JR, Pletcher SD (2008). A decomposition method based on a model of continuous "
        "change. Demography 45(4): 785-801. doi:10.1353/dem.0.0033"
    ),
    "Jagger and others 2014": (
        "Jagger C, Van Oyen H, Robine J-M (2014). Health expectancy calculation by the Sullivan method: a practical "
        "guide. 4th edition. Newcastle upon Tyne: Newcastle University Institute for Ageing."
    ),
    "Kalbfleisch and Lawless 1985": (
        "Kalbfleisch JD, Lawless JF (1985). The analysis of panel data under a Markov assumption. Journal of "
        "the American Statistical Association 80(392): 863-871."
    ),
    "Kitagawa 1955": (
        "Kitagawa EM (1955). Components of a difference between two rates. Journal of the American "
        "Statistical Association 50(272): 1168-1194."
    ),
    "Mackenbach and Kunst 1997": (
        "Mackenbach JP, Kunst AE (1997). Measuring the magnitude of socio-economic inequalities in health: an "
        "overview of available measures illustrated with two examples from Europe. Social Science and "
        "Medicine 44(6): 757-771."
    ),
    "NICE manual PMG36": "National Institute for Health and Care Excellence (NICE). Manual PMG36, section 6.2.",
    "Permanyer and others 2022": (
        "Permanyer I, Spijker J, Blanes A (2022). On the measurement of healthy lifespan inequality. Population "
        "Health Metrics 20. doi:10.1186/s12963-021-00279-8"
    ),
    "Rao and others 1992": (
        "Rao JNK, Wu CFJ, Yue K (1992). Some recent work on resampling methods for complex surveys. Survey "
        "Methodology 18(2): 209-217."
    ),
    "Sauerberg 2021": (
        "Sauerberg M (2021). The impact of population's educational composition on Healthy Life Years: An empirical "
        "illustration of 16 European countries. SSM - Population Health 15. doi:10.1016/j.ssmph.2021.100857"
    ),
    "Shkolnikov and others 2001": (
        "Shkolnikov VM, Valkonen T, Begun A, Andreev EM (2001). Measuring intergroup inequalities in length of "
        "life. Genus 57(3-4): 33-62."
    ),
    "Sullivan 1971": (
        "Sullivan DF (1971). A single index of mortality and morbidity. HSMHA Health Reports 86(4): 347-354."
    ),
    "van Hout and others 2012": (
        "van Hout B, Janssen MF, Feng YS, Kohlmann T, Busschbach J, Golicki D, Lloyd A, Scalone L, Kind P, "
        "Pickard AS (2012). Interim scoring for the EQ-5D-5L: mapping the EQ-5D-5L to EQ-5D-3L value sets. "
        "Value in Health 15(5): 708-715. doi:10.1016/j.jval.2012.02.008"
    ),
    "Vaupel and Canudas-Romo 2003": (
        "Vaupel JW, Canudas-Romo V (2003). Decomposing change in life expectancy: a bouquet of formulas in "
        "honor of Nathan Keyfitz's 90th birthday. Demography 40(2): 201-216. doi:10.1353/dem.2003.0018"
    ),
    "Wilson 1927": (
        "Wilson EB (1927). Probable inference, the law of succession, and statistical inference. Journal of "
        "the American Statistical Association 22(158): 209-212."
    ),
}
OF_PRESETS = {
    "sauerberg_2021": "Sauerberg 2021",
    "permanyer_2022": "Permanyer and others 2022",
    "gutacker_2023": "Gutacker and others 2023",
}
OF_INSTRUMENTS = {
    "5L-crosswalk": ["van Hout and others 2012"],
    "5L-mapping": ["Hernández Alava and others 2023"],
}
