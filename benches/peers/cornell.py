"""Check the path tracer against Mitsuba 3 on a diffuse Cornell box, region by region.

benches/peers/python benches/peers/cornell.py --glanz BINARY [--samples N]
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import mitsuba as mi
import numpy as np
import OpenEXR
from numpy.typing import NDArray

SIDE = 96
REGIONS = 6
DEPTH = 32
FOV = 39.0
EYE = [0.0, 0.0, 3.8]
MAX_ERROR_PERCENT = 2

WHITE = [0.73, 0.73, 0.73]
RED = [0.63, 0.07, 0.05]
GREEN = [0.14, 0.45, 0.09]
BLACK = [0, 0, 0]
LAMP = [17, 12, 4]


class Part(NamedTuple):
    """One shape of the box. A rectangle is a square of side 2 that faces +Z. The black part is the lamp."""

    shape: str
    color: Any
    translation: list[float]
    axis: list[int]
    degrees: float
    scale: list[float]


PARTS = [
    Part("rectangle", WHITE, [0, -1, 0], [1, 0, 0], -90, [1, 1, 1]),
    Part("rectangle", WHITE, [0, 1, 0], [1, 0, 0], 90, [1, 1, 1]),
    Part("rectangle", WHITE, [0, 0, -1], [1, 0, 0], 0, [1, 1, 1]),
    Part("rectangle", RED, [-1, 0, 0], [0, 1, 0], 90, [1, 1, 1]),
    Part("rectangle", GREEN, [1, 0, 0], [0, 1, 0], -90, [1, 1, 1]),
    Part("rectangle", BLACK, [0, 0.99, 0], [1, 0, 0], 90, [0.25, 0.2, 1]),
    Part("cube", WHITE, [-0.33, -0.4, -0.3], [0, 1, 0], 18, [0.3, 0.6, 0.3]),
    Part("cube", WHITE, [0.35, -0.7, 0.35], [0, 1, 0], -17, [0.3, 0.3, 0.3]),
]


def render_glanz(binary: str, samples: int, folder: Path) -> NDArray[np.float64]:
    lines = ['environment = "none"', "background = [0, 0, 0]", f"camera = {{ eye = {EYE}, fov = {FOV} }}"]
    for shape, color, translation, axis, degrees, scale in PARTS:
        lines += [
            f'[[node]]\nshape = "{"card" if shape == "rectangle" else "box"}"',
            f"translation = {translation}\naxis = {axis}\nangle = {degrees}\nscale = {scale}",
            f"material = {{ color = {color}, specular = {BLACK}, emissive = {LAMP if color is BLACK else BLACK} }}",
        ]
    scene = folder / "cornell.toml"
    image = folder / "cornell.exr"
    scene.write_text("\n".join(lines))
    settings = ["--preset", "reference", "--set", f"raytrace.samples={samples}", "--set", f"raytrace.depth={DEPTH}"]
    subprocess.run([binary, "render", scene, "--size", f"{SIDE}x{SIDE}", *settings, "-o", image], check=True)
    return np.asarray(OpenEXR.File(str(image)).channels()["RGBA"].pixels[..., :3], np.float64)


def render_mitsuba(samples: int) -> NDArray[np.float64]:
    mi.set_variant("scalar_rgb")
    transform = mi.ScalarTransform4f
    film = {"type": "hdrfilm", "width": SIDE, "height": SIDE, "rfilter": {"type": "box"}}
    world_from_camera = transform().look_at(origin=EYE, target=[0, 0, 0], up=[0, 1, 0])
    scene: dict[str, Any] = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": DEPTH + 2},
        "sensor": {"type": "perspective", "fov": FOV, "to_world": world_from_camera, "film": film},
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
        images = [render_glanz(arguments.glanz, arguments.samples, Path(folder)), render_mitsuba(arguments.samples)]
    ours, theirs = (image.reshape(REGIONS, SIDE // REGIONS, REGIONS, -1, 3).mean(axis=(1, 3)) for image in images)
    errors = 100 * np.abs(ours / theirs - 1).max(axis=2)
    print(f"The worst channel of each region, in percent:\n{errors.round(2)}\nworst {errors.max():.2f}%")
    raise SystemExit(int(errors.max() > MAX_ERROR_PERCENT))


if __name__ == "__main__":
    main()
