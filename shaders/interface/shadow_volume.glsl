// Under vertex pulling, each triangle of a shadow caster has this many vertices: three side quads and two caps.
const uint VOLUME_VERTICES = 24u;
