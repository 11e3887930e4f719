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


TEXT_FORMATS = [at2, esm, afad, knet, csmip, cosmos, smc, geonet, columns]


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
