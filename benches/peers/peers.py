"""Draw one workload with one peer renderer. bench_peers.py starts one such process for each measurement.

Each adapter loads the model and returns draw(eye) -> pixels in host memory. All are set to the same
job: physically based materials, one directional light, no environment light, no antialiasing.
There are two exceptions: pyrender always multisamples, and Open3D skips the sRGB encoding here.
"""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Job = dict[str, Any]
Point = Sequence[float]
Draw = Callable[[Point], Any]


def pose(eye: Point, target: Point) -> NDArray[np.float64]:
    back = np.subtract(eye, target) / np.linalg.norm(np.subtract(eye, target))
    right = np.cross([0, 1, 0], back)
    right /= np.linalg.norm(right)
    world_from_view = np.eye(4)
    world_from_view[:3] = np.column_stack([right, np.cross(back, right), back, eye])
    return world_from_view


def pyrender(job: Job) -> Draw:
    os.environ["PYOPENGL_PLATFORM"] = "egl"
    vars(np)["infty"] = np.inf  # pyrender still uses the name that NumPy 2 dropped.
    import pyrender as pr
    import trimesh

    scene = pr.Scene.from_trimesh_scene(trimesh.load(job["model"], force="scene"), bg_color=[0, 0, 0, 1])
    camera = scene.add(pr.PerspectiveCamera(np.radians(job["fov"]), *job["clip"]))
    scene.add(pr.DirectionalLight(intensity=3), pose=pose([0, 0, 0], job["sun"]))
    renderer = pr.OffscreenRenderer(*job["size"])
    flags = pr.RenderFlags.SHADOWS_DIRECTIONAL if job["shadows"] else pr.RenderFlags.NONE

    def draw(eye: Point) -> Any:
        scene.set_pose(camera, pose(eye, job["target"]))
        return renderer.render(scene, flags)[0]

    return draw


def f3d(job: Job) -> Draw:
    import f3d

    engine = f3d.Engine.create_egl()
    engine.window.size = job["size"]
    engine.options["render.background.color"] = [0, 0, 0]
    engine.scene.add(job["model"])
    engine.scene.remove_all_lights()
    engine.scene.add_light(f3d.LightState(direction=job["sun"], intensity=3))
    camera = engine.window.camera
    camera.view_angle = job["fov"]

    def draw(eye: Point) -> Any:
        camera.position = eye
        camera.focal_point = job["target"]
        camera.view_up = [0, 1, 0]
        image = engine.window.render_to_image()
        return np.frombuffer(image.content, np.uint8).reshape(image.height, image.width, -1)[::-1]

    return draw


def open3d(job: Job) -> Draw:
    import open3d as o3d

    rendering = o3d.visualization.rendering
    renderer = rendering.OffscreenRenderer(*job["size"])
    scene = renderer.scene
    scene.set_background([0, 0, 0, 1])
    scene.add_model("model", o3d.io.read_triangle_model(job["model"]))
    scene.scene.enable_indirect_light(False)
    scene.scene.set_sun_light(job["sun"], [1, 1, 1], 100_000)
    scene.scene.enable_sun_light(True)
    scene.view.set_antialiasing(False)
    scene.view.set_ambient_occlusion(False)
    scene.view.set_post_processing(False)
    scene.view.set_shadowing(job["shadows"])

    def draw(eye: Point) -> Any:
        renderer.setup_camera(job["fov"], job["target"], eye, [0, 1, 0], *job["clip"])
        return np.asarray(renderer.render_to_image())

    return draw


def pygfx(job: Job) -> Draw:
    import pygfx as gfx
    from rendercanvas.offscreen import RenderCanvas

    canvas = RenderCanvas(size=job["size"], pixel_ratio=1)
    renderer = gfx.WgpuRenderer(canvas, pixel_ratio=1, pixel_filter="nearest", ppaa="none")
    scene = gfx.Scene()
    is_gltf = job["model"].endswith((".gltf", ".glb"))
    scene.add(*([gfx.load_gltf(job["model"], quiet=True).scene] if is_gltf else gfx.load_mesh(job["model"])))
    sun = gfx.DirectionalLight(intensity=3, cast_shadow=job["shadows"])
    sun.local.position = np.multiply(job["sun"], -job["clip"][1] / 2)
    sun.shadow.camera.width = sun.shadow.camera.height = job["clip"][1]
    for mesh in scene.iter(lambda node: isinstance(node, gfx.Mesh)):
        mesh.cast_shadow = mesh.receive_shadow = job["shadows"]
    scene.add(sun)
    width, height = job["size"]
    camera = gfx.PerspectiveCamera(aspect=width / height, depth_range=job["clip"])
    # pygfx measures the angle over the mean of width and height.
    camera.fov = np.degrees(2 * np.arctan(np.tan(np.radians(job["fov"]) / 2) * (width + height) / (2 * height)))
    canvas.request_draw(lambda: renderer.render(scene, camera))

    def draw(eye: Point) -> Any:
        camera.local.matrix = pose(eye, job["target"])
        return np.asarray(canvas.draw())

    return draw


def main() -> None:
    peer = sys.argv[1]
    job = json.loads(sys.argv[2])
    frames = int(sys.argv[3])
    output = sys.argv[4]
    draw = globals()[peer](job)
    Image.fromarray(draw(job["eye"])).convert("RGB").save(output, compress_level=1)
    times = []
    for frame in range(frames):
        start = time.perf_counter()
        draw([coordinate * (1 + 1e-4 * (frame + 1)) for coordinate in job["eye"]])
        times.append(1e3 * (time.perf_counter() - start))
    if times:
        print("\n" + json.dumps({"frame_ms": {"median": statistics.median(times)}}), flush=True)
    os._exit(0)  # Skip the interpreter's shutdown, which should not be timed.


if __name__ == "__main__":
    main()
