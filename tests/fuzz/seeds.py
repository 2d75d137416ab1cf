"""python seeds.py TARGET FOLDER writes the inputs from which a fuzz target starts."""

import struct
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
DAY = "2013-03-17"
HOURS = range(0, 24, 3)


def packed(*numbers):
    return struct.pack(f"<{len(numbers)}Q", *numbers).decode()


TEXTS = {
    "checkpoints": [
        "beltsim checkpoint 2\n" + packed(1, 0, 2, 0) + "{}",
        '1{"a":["1","1"]}|\x020[{"name":"kp","logarithmic":false,"knots":[[0,1]]}]|\x041|\x051'
        + packed(1, 2),
        '2{"a":["1","1"]}|\x051'
        + packed(*[1] * 40)
        + f"|\x022{packed(2)}kp\0\1{packed(1, 7, 1, 0, 0)}"
        + f"|\x062{packed(8, 2, 2)}re{packed(2)}RE",
    ],
    "text": [
        f"# FILLVAL = 0\ntime,400 keV,1 MeV,>2 MeV (pfu)\n{DAY},1e3,9999,5\n{DAY}T02:00Z,-1,2.5,\n",
        "date;hour;E (keV);PA;flux;error (%)\n"
        ';;;deg;1/(cm2 s sr keV);\n17.03.2013;1;"1,5";135;7;10\n',
        "t (h) L* energy local_pitch_angle mlat psd\n0 4 1 30 10 1e25\n2 4 1 30 20 2e25\n",
        "year,doy,r (km),lat,lon,min_energy,species,flux\n2013,76.5,42000,0,-75,2,e,1\n",
        f'[{{"time_tag":"{DAY}T00:00:00Z","satellite":16,"flux":1.5,"energy":"79 keV"}}]',
    ],
    "dates": [
        f"{DAY}T06:00:00.5+01:00",
        "Sun, March 17th, 2013 6:00 p.m. GMT",
        "17/03/2013 23:59:60",
        "2013-076/0600",
        "20130317060000",
        "seconds since 2000-01-01 12:00:00 UTC",
    ],
    "headings": [
        "electron flux ≥0.8 MeV (10^3 cm⁻² s⁻¹ sr⁻¹)",
        "E1_1p5MeV 90 deg #/cm^2-s-sr-keV",
        "psd (c/MeV/cm)^3",
        "(MeV/c)^2 rad per day",
        "s!E-1!Ncm!E-2!Nster!E-1!NkeV!E-1!N",
    ],
    "kp": [
        f"time (UTC+9),kp,dst,Bz_GSM (nT),status\n"
        f"{DAY} 01:30,5-,-99,999.9,obs\n{DAY} 04:30,2,0,1,pred\n",
        f"{DAY} 00:00,4 2/3\n{DAY} 00:30,9.667\n",
        "20130317 2 2+7-6+6-6+7-6 42\n",
        "13 3172450172023676357636760420  7\n",
        "2013 03 17 00.0 01.50 29661.0 29661.1 2.333 9 1\n",
        "BEGIN OBSERVED\n2013 03 17 2450 17" + " 20" * 28 + "\nEND OBSERVED\n",
        "2013 76 0" + " 10" * 21 + " 400" + " 10" * 30 + "\n",
        " 1 Kp index\n 2 Dst-index, nT\nYEAR DOY HR 1 2\n2013 76 0 20 -5\n",
        ":Issued: 2023 Oct 31 2205 UTC\n Nov 01\n"
        + "".join(f"{h:02}-00UT 5 (G1)\n" for h in HOURS),
        f'[["time_tag","estimated_kp"],["{DAY} 00:00","1"],["{DAY} 00:01","2P"]]',
        '{"parameters":[{"name":"T","type":"isotime"},{"name":"B","size":[2]},'
        f'{{"name":"dst","fill":"9"}}],"data":[["{DAY}",[1,2],9]]}}',
        f'{{"datetime":["{DAY}"],"Hp30":[10.333],"status":["def"]}}',
    ],
    "tables": [
        "l_star,energy,y,D_yy,D_yE,D_EE,D_yy_a\n"
        + "".join(f"4,{e},{y},1e-5,0,1e-7,0\n" for e in (1, 2) for y in (0, 1)),
        'VARIABLES = "L", "E, keV", "alpha, deg", "Daa Day^-1"\nZONE I=2, J=2, K=1\n'
        + "".join(f"4 {e} {a} 1.5\n" for e in (100, 200) for a in (5, 90)),
        "(p/mc)^2/t (sec^-1)\n"
        + "".join(f"E(MeV)= {e}\nalpha0 Daa Dap Dpp\n5 1 0 1\n85 1 0 1\n" for e in (1, 2)),
    ],
}
FILES = {
    "text": [
        SHARED.glob("faults/series/*.csv"),
        SHARED.glob("faults/track/*.csv"),
        SHARED.glob("faults/feeds/missions/*.ascii"),
    ],
    "kp": [
        SHARED.glob(f"faults/{name}/*")
        for name in ("kp", "feeds/index_files", "feeds/hapi", "feeds/flags", "feeds/columns")
    ],
    "tables": [SHARED.glob("faults/table/*"), sorted(SHARED.glob("data/horne_chorus/*.out"))[:1]],
    "settings": [ROOT.glob("config/*.json"), SHARED.glob("cases/*.json")],
}


def main(target, folder):
    seeds = [text.encode() for text in TEXTS.get(target, [])]
    seeds += [file.read_bytes() for files in FILES.get(target, []) for file in sorted(files)]
    # Some targets choose their options by whether the length is even.
    for number, seed in enumerate(seeds + [seed + b"\n" for seed in seeds]):
        Path(folder, f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main(*sys.argv[1:])
