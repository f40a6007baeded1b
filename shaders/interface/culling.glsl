const uint CULL_TEST = 0u;
const uint CULL_COUNT = 1u;
const uint CULL_GATHER = 2u;
// The size of VkDrawIndexedIndirectCommand.
const uint DRAW_COMMAND_WORDS = 5u;
// A vec4 for each row of an instance's transform, and one for its labels.
const uint INSTANCE_ROWS = 4u;
