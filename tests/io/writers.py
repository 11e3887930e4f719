"""Writes illustrative files in each agency's layout. Samples are in cm/s² with three decimals."""

import numpy as np


def fixed(values, per_line, form):
    cells = [format(value, form) for value in values]
    return "".join("".join(cells[i : i + per_line]) + "\n" for i in range(0, len(cells), per_line))


def at2(samples, dt, component="090"):
    return (
        f"PEER NGA STRONG MOTION DATABASE RECORD\nIllustrative, 1/1/2000, Station, {component}\n"
        f"ACCELERATION TIME SERIES IN UNITS OF G\nNPTS={len(samples):7}, DT={dt:8.4f} SEC,\n"
    ) + fixed(samples / 980.665, 5, "16.8E")


def esm(samples, dt):
    return (
        f"EVENT_NAME: ILLUSTRATIVE\nEVENT_TIME_HHMMSS: 160908\nSAMPLING_INTERVAL_S: {dt:f}\n"
        f"NDATA: {len(samples)}\nSTREAM: HNE\nUNITS: cm/s^2\nPGA_CM/S^2: {abs(samples).max():f}\n"
        "DATA_TYPE: ACCELERATION\nUSER5: \n"
    ) + fixed(samples, 1, "f")


def afad(samples, dt):
    return (
        "STRONG GROUND MOTION RECORDS OF TURKIYE\nPLACE                   : ILLUSTRATIVE\n"
        f"NUMBER OF DATA          : {len(samples)}\nSAMPLING INTERVAL (sec) : {dt}\n"
        f"RAW PGA VALUES (gal)    : (N-S) {abs(samples).max():f} (E-W) 0 (U-D) 0\n"
        "       N-S          E-W          U-D\n"
    ) + fixed(np.outer(samples, [1, -0.5, 0.25]).ravel(), 3, "14.6f")


def knet(samples, dt):
    return (
        f"Origin Time       2000/01/01 00:00:00\nSampling Freq(Hz) {1 / dt:.0f}Hz\n"
        f"Duration Time(s)  {len(samples) * dt:g}\nDir.              E-W\n"
        f"Scale Factor      2000(gal)/2000000\nMax. Acc. (gal)   {abs(samples).max():.3f}\nMemo.\n"
    ) + fixed(np.round(samples * 1000).astype(int) - 12345, 8, "9d")


def csmip(samples, dt):
    def channel(number, name, values):
        start = (
            f"{len(values):6} points of {{}} data equally spaced at "
            f"{dt:.3f} sec, in {{}}. (8f10.5)\n"
        )
        return (
            f"Corrected accelerogram   00000-A0000       Chan  {number}: {name}\n"
            f"Chan  {number}: {name}\n"
            f"Peak acceleration = {abs(values).max():9.3f}    cm/sec/sec\n    1  100    1\n"
            + start.format("accel", "cm/sec2")
            + fixed(values, 8, "10.5f")
            + start.format("veloc", "cm/sec")
            + fixed(values / 9, 8, "10.5f")
            + f"/&  ----------  End of data for channel  {number}  ----------\n"
        )

    return channel(1, " 90 Deg", samples) + channel(2, " Up", samples / 2)


def cosmos(samples, dt):
    reals = np.full(100, -999.0)
    reals[[33, 61]] = 0.5, dt * 1000
    return (
        "Corrected acceleration    (Format v01.20 with 13 text lines)\nSta Chan  1: 90 Deg\n"
        f"Processed:2000-01-01, Max = {abs(samples).max():9.3f} cm/sec2 at 1.000 sec\n"
        " 100 Real-header values follow on  20 lines, Format= (5F15.6)\n"
        + fixed(reals, 5, "15.6f")
        + '   1 Comment line(s) follow, each starting with a "|":\n| illustrative\n'
        + f"{len(samples):8} acceleration pts, approx 1 secs, units=cm/sec2(04),Format=(8F10.5)\n"
        + fixed(samples, 8, "10.5f")
        + "End-of-data for Chan  1 acceleration\n"
    )


def smc(samples, dt):
    integers = np.full(48, -32768)
    reals = np.full(50, 1.7e38)
    integers[[12, 13, 15, 16]] = (90, 360, 1, len(samples))
    reals[1] = 1 / dt
    return (
        "2 CORRECTED ACCELEROGRAM\n"
        + "*\n" * 10
        + fixed(integers, 8, "10d")
        + fixed(reals, 5, "15.7E")
        + "| illustrative\n"
        + fixed(samples, 8, "10.5f")
    )


def geonet(samples, dt):
    def component(name, values):
        integers = np.zeros(40, int)
        reals = np.zeros(60)
        integers[33:36] = len(values)
        reals[25] = dt
        return (
            f"Corrected accelerogram 20000101_000000_TEST\nNumber of points {len(values):5}\n"
            f"Component {name}\nAcceleration:  peak {abs(values).max():8.1f} mm/s/s\n"
            + "text\n" * 12
            + fixed(integers, 10, "8d")
            + fixed(reals, 10, "8.4f")
            + "".join(fixed(values / divisor, 10, "8.2f") for divisor in (1, 9, 81))
        )

    return component("N28W", samples * 10) + component("Up", samples * 5)


def columns(samples, dt):
    return "time (s),acc (cm/s2)\n" + "".join(
        f"{i * dt:.3f},{a:.3f}\n" for i, a in enumerate(samples)
    )


def european(samples, dt):
    return (
        "Event Date & Time             : 2000-01-01 00:00:00\nOrientation                   : NS\n"
        f"Time Increment (s)            : {dt}\nNumber of Data                : {len(samples)}\n"
        f"PGA (m/s/s)                   : {abs(samples).max() / 100:.7E}\n"
        "Accelaration time series in m/s/s\n"
    ) + fixed(samples / 100, 5, "14.7E")


def three_components(samples):
    """A row for each instant. The vertical comes first, and the samples are the last column."""
    return np.outer(samples, [0.25, -0.5, 1])


def asa(samples, dt):
    rule = "---------+" * 8 + "\n"
    peak = abs(samples).max()
    return (
        "ARCHIVO ESTANDAR DE ACELERACION:\nVERSION DEL FORMATO                    : 2.0\n"
        "ORIENTACION C1-C6 (rumbo;orientacion)  : /V/N90E/N00E\n"
        "ORIENTACION C7-C12 (rumbo;orientacion) :\n"
        f"VEL. DE MUESTREO, C1-C6 (muestras/s)   : {f'/{1 / dt:.0f}' * 3}\n"
        "ESC. COMPLETA DE SENSORES, C1-C6, (g)  : /2/2/2\n"
        f"INTERVALO DE MUESTREO, C1-C6 (s)       : {f'/{dt:.4f}' * 3}\n"
        f"NUM. TOTAL DE MUESTRAS, C1-C6          : {f'/{len(samples)}' * 3}\n"
        f"ACEL. MAX.(Gal), C1-C6                 : /{peak / 4:.2f}/{-peak / 2:.2f}/{peak:.2f}\n"
        "UNIDADES DE LOS DATOS                  : Gal (cm/s/s)\n"
        f"DATOS DE ACELERACION:\n{rule}   CANAL-1   CANAL-2   CANAL-3\n"
        f"         V      N90E      N00E\n{rule}"
    ) + fixed(three_components(samples).ravel(), 3, "10.5f")


def cwb(samples, dt):
    rows = np.column_stack([np.arange(len(samples)) * dt, three_components(samples)])
    return (
        f"#StationCode: TEST\n#RecordLength(sec): {len(samples) * dt:g}\n"
        f"#SampleRate(Hz): {1 / dt:.0f}\n#AmplitudeUnit:  gal. DCoffset(corr)\n"
        f"#AmplitudeMAX. E: {samples.max():8.3f}~ {samples.min():8.3f}\n"
        "#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    ) + fixed(rows.ravel(), 4, "10.3f")


def jma(samples, dt):
    rows = "".join(f"{a:.3f},{-a / 2:.3f},{a / 4:.3f}\n" for a in samples)
    return (
        "SITE CODE= 000架空市,35.0000,135.0000,  9,7.3,36805.5,  3.62,  6.15\n LAT.=    0.0000\n"
        f" LON.=    0.0000\n SAMPLING RATE= {1 / dt:.0f}Hz \n UNIT  = gal(cm/s/s) \n"
        f"INITIAL TIME = 2000 01 01 00 00 00\n NS,EW,UD\n{rows}"
    ).encode("cp932")


def volume_1(header, data):
    """Two channels, L and V. ``header`` and ``data`` give the text of each."""
    numbers = fixed(np.zeros(100, int), 16, "5d") + fixed(np.zeros(50), 8, "10.3f")
    return "".join(
        f"{header(number, name)}{numbers}{data}/&  END OF DATA\n"
        for number, name in ((1, "L"), (2, "V"))
    )


def renadic(samples, dt):
    pairs = np.column_stack([np.arange(len(samples)) * dt, samples / 98.0665])
    peak = abs(samples).max() / 980.665
    return volume_1(
        lambda number, name: (
            f"UNCORRECTED ACCELEROGRAM DATA\nCHAN  {number}: {name}        (STA CHN:  {number})\n"
            f"NO. OF POINTS = {len(samples):6}  RECORD LENGTH ={len(samples) * dt:7.3f} SEC\n"
            f"UNITS OF UNCOR ACCEL ARE SEC AND G/10.     MAX  = {peak:.3f} G\n"
        ),
        fixed(pairs.ravel(), 10, "7.3f"),
    )


def bhrc(samples, dt):
    return volume_1(
        lambda number, name: (
            f"* VOL1DS FILE:  0000/01\n\nCOMP {name}{number}\n"
            f"NO. OF POINTS = {len(samples):6}      DURATION = {len(samples) * dt:7.3f}\n"
            "UNITS ARE SECONDS AND G/10\n"
        ),
        fixed(samples / 98.0665, 10, "13.6E"),
    )


def csmip_v1(samples, dt):
    return volume_1(
        lambda number, name: (
            f"Uncorrected Accelerogram Data\nChan  {number}: {name}\n"
            f"No. of Points = {len(samples):6}\nUnits of uncor data are sec and g .\n"
        ),
        f"{len(samples):6} Accelerogram points at {1 / dt:.0f} pts/sec in units of g .  "
        "Format: (8f9.6)\n" + fixed(samples / 980.665, 8, "9.6f"),
    )


def geonet_v1a(samples, dt):
    def component(name):
        integers = np.zeros(40, int)
        integers[33] = len(samples)
        return (
            f"Uncorrected accelerogram 20000101_000000_TEST\nNumber of points {len(samples):5}\n"
            f"Raw readings in units of 0.50 mm/s/s  at intervals of {dt} s\nComponent {name}\n"
            + "text\n" * 12
            + fixed(integers, 10, "8d")
            + fixed(np.zeros(60), 10, "8.4f")
            + fixed(samples * 20, 10, "8.1f")
        )

    return component("N28W") + component("Up")


TEXT_FORMATS = [at2, esm, afad, knet, csmip, cosmos, smc, geonet, european, columns]
VERTICAL_FIRST = [asa, cwb]
UNCORRECTED = [renadic, bhrc, csmip_v1, geonet_v1a]


def some_samples(seed, count=43):
    """With a mean of zero, which K-NET needs, and wide enough to fill fixed fields."""
    half = np.random.default_rng(seed).integers(-999_000, 999_000, count // 2) / 1000
    return np.r_[half, np.zeros(count % 2), -half]


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
