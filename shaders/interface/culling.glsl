// The steps of GPU frustum culling (draw/cull.comp), and the sizes of the records that it writes.
const uint CULL_TEST = 0u;
const uint CULL_COUNT = 1u;
const uint CULL_COMPACT = 2u;
// The size of VkDrawIndexedIndirectCommand, in 32-bit words.
const uint DRAW_COMMAND_WORDS = 5u;
// An instance takes one vec4 for each row of its transform, and one for its ids.
const uint INSTANCE_ROWS = 4u;
