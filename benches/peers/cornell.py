"""Check the path tracer against Mitsuba 3 on a diffuse Cornell box, region by region.

benches/peers/python benches/peers/cornell.py --glanz BINARY [--samples N]
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import mitsuba as mi
import numpy as np
import OpenEXR
from numpy.typing import NDArray

SIDE, REGIONS, DEPTH, FOV, EYE = 96, 6, 32, 39.0, [0.0, 0.0, 3.8]
WHITE, RED, GREEN, BLACK, LAMP = [0.73, 0.73, 0.73], [0.63, 0.07, 0.05], [0.14, 0.45, 0.09], [0, 0, 0], [17, 12, 4]
# A rectangle is the square of side 2 that faces +Z. Each entry: shape, colour, translation, axis, degrees, scale.
PARTS: list[tuple[str, Any, list[float], list[int], float, list[float]]] = [
    ("rectangle", WHITE, [0, -1, 0], [1, 0, 0], -90, [1, 1, 1]),
    ("rectangle", WHITE, [0, 1, 0], [1, 0, 0], 90, [1, 1, 1]),
    ("rectangle", WHITE, [0, 0, -1], [1, 0, 0], 0, [1, 1, 1]),
    ("rectangle", RED, [-1, 0, 0], [0, 1, 0], 90, [1, 1, 1]),
    ("rectangle", GREEN, [1, 0, 0], [0, 1, 0], -90, [1, 1, 1]),
    ("rectangle", BLACK, [0, 0.99, 0], [1, 0, 0], 90, [0.25, 0.2, 1]),
    ("cube", WHITE, [-0.33, -0.4, -0.3], [0, 1, 0], 18, [0.3, 0.6, 0.3]),
    ("cube", WHITE, [0.35, -0.7, 0.35], [0, 1, 0], -17, [0.3, 0.3, 0.3]),
]


def by_glanz(binary: str, samples: int, folder: Path) -> NDArray[np.float64]:
    lines = ['environment = "none"', "background = [0, 0, 0]", f"camera = {{ eye = {EYE}, fov = {FOV} }}"]
    for shape, color, translation, axis, degrees, scale in PARTS:
        lines += [
            f'[[node]]\nshape = "{"card" if shape == "rectangle" else "box"}"',
            f"translation = {translation}\naxis = {axis}\nangle = {degrees}\nscale = {scale}",
            f"material = {{ color = {color}, specular = {BLACK}, emissive = {LAMP if color is BLACK else BLACK} }}",
        ]
    scene, image = folder / "cornell.toml", folder / "cornell.exr"
    scene.write_text("\n".join(lines))
    settings = ["--preset", "reference", "--set", f"raytrace.samples={samples}", "--set", f"raytrace.depth={DEPTH}"]
    subprocess.run([binary, "render", scene, "--size", f"{SIDE}x{SIDE}", *settings, "-o", image], check=True)
    return np.asarray(OpenEXR.File(str(image)).channels()["RGBA"].pixels[..., :3], np.float64)


def by_mitsuba(samples: int) -> NDArray[np.float64]:
    mi.set_variant("scalar_rgb")
    transform = mi.ScalarTransform4f
    film = {"type": "hdrfilm", "width": SIDE, "height": SIDE, "rfilter": {"type": "box"}}
    place = transform().look_at(origin=EYE, target=[0, 0, 0], up=[0, 1, 0])
    scene: dict[str, Any] = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": DEPTH + 2},
        "sensor": {"type": "perspective", "fov": FOV, "to_world": place, "film": film},
    }
    for index, (shape, color, translation, axis, degrees, scale) in enumerate(PARTS):
        scene[f"part{index}"] = {
            "type": shape,
            "to_world": transform().translate(translation).rotate(axis, degrees).scale(scale),
            "bsdf": {"type": "diffuse", "reflectance": {"type": "rgb", "value": color}},
            **({"emitter": {"type": "area", "radiance": {"type": "rgb", "value": LAMP}}} if color is BLACK else {}),
        }
    return np.asarray(mi.render(mi.load_dict(scene), spp=samples), np.float64)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--glanz", required=True, help="a release build")
    parser.add_argument("--samples", type=int, default=1024)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        images = [by_glanz(arguments.glanz, arguments.samples, Path(folder)), by_mitsuba(arguments.samples)]
    ours, theirs = (image.reshape(REGIONS, SIDE // REGIONS, REGIONS, -1, 3).mean(axis=(1, 3)) for image in images)
    errors = 100 * np.abs(ours / theirs - 1).max(axis=2)
    print(f"The worst channel of each region, in percent:\n{errors.round(2)}\nworst {errors.max():.2f}%")
    raise SystemExit(int(errors.max() > 2))


if __name__ == "__main__":
    main()
