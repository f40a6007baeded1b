//! Resource state tracking: a pure function from a resource's state and a new access to the barrier that it needs.

use ash::vk;

use super::access::{AccessInfo, Scope};

/// The synchronization state of one buffer or one image subresource. It persists across frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ResourceState {
    layout: vk::ImageLayout,
    /// The last write. A layout transition counts as a write in the destination stages of its barrier.
    write: Scope,
    /// The reads since the last write. That write is visible to every combination of these stages and access types.
    reads: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Barrier {
    pub src: AccessInfo,
    pub dst: AccessInfo,
}

impl ResourceState {
    /// The state of an image with undefined contents, after a semaphore wait at `stages`.
    #[cfg(feature = "viewer")]
    pub fn after_semaphore_wait(stages: vk::PipelineStageFlags2) -> Self {
        Self { write: Scope { stages, ..Scope::default() }, ..Self::default() }
    }

    /// Returns the state after the access, and the barrier that must precede it.
    pub fn transition(self, info: AccessInfo) -> (Self, Option<Barrier>) {
        let AccessInfo { scope, layout } = info;
        let changes_layout = layout != self.layout;
        if changes_layout || !scope.writes().is_empty() {
            // A write waits for the last write and for every read since. Reads need only an execution dependency.
            let src_scope = Scope { stages: self.write.stages | self.reads.stages, access: self.write.access };
            let barrier = Barrier { src: AccessInfo { scope: src_scope, layout: self.layout }, dst: info };
            let reads = if scope.writes().is_empty() { scope } else { Scope::default() };
            let next = Self { layout, write: Scope { stages: scope.stages, access: scope.writes() }, reads };
            return (next, (changes_layout || !src_scope.stages.is_empty()).then_some(barrier));
        }
        // A barrier covers every combination of its stages and access types. It includes the earlier reads again, so
        // that the two masks in `reads` describe exactly what the write is visible to.
        let reads = self.reads.union(scope);
        let barrier =
            Barrier { src: AccessInfo { scope: self.write, layout }, dst: AccessInfo { scope: reads, layout } };
        let needed = !self.write.stages.is_empty() && !self.reads.contains(scope);
        (Self { reads, ..self }, needed.then_some(barrier))
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::{PipelineStageFlags2 as Stages, ShaderStageFlags as Shader};
    use proptest::prelude::*;

    use super::super::access::{Access, StorageAccess};
    use super::*;

    /// One past access, with the execution and memory dependencies that barriers have added since, as the specification
    /// defines them.
    struct PastAccess {
        scope: Scope,
        is_write: bool,
        ordered_before: Stages,
        available: bool,
        visible_to: Vec<Scope>,
    }

    /// A naive reference model, which keeps every access and checks each new one against all of them.
    #[derive(Default)]
    struct Model {
        layout: vk::ImageLayout,
        past: Vec<PastAccess>,
    }

    impl Model {
        fn barrier(&mut self, Barrier { src, dst }: Barrier) -> Result<(), &'static str> {
            let transitions = src.layout != dst.layout;
            for past in &mut self.past {
                let is_direct = !past.scope.stages.is_empty() && src.scope.stages.contains(past.scope.stages);
                let is_in_src_scope = is_direct || src.scope.stages.intersects(past.ordered_before);
                past.available |= is_direct && src.scope.access.contains(past.scope.writes());
                if transitions && !(is_in_src_scope && past.available) {
                    return Err("a layout transition races an earlier access");
                }
                if is_in_src_scope {
                    past.ordered_before |= dst.scope.stages;
                    past.visible_to.extend(past.available.then_some(dst.scope));
                }
            }
            if src.layout != self.layout {
                return Err("the barrier starts from the wrong layout");
            }
            if transitions {
                self.past.push(PastAccess {
                    scope: Scope::default(),
                    is_write: true,
                    ordered_before: dst.scope.stages,
                    available: true,
                    visible_to: vec![dst.scope],
                });
                self.layout = dst.layout;
            }
            Ok(())
        }

        fn hazard(&self, AccessInfo { scope, layout }: AccessInfo) -> Option<&'static str> {
            let writes = !scope.writes().is_empty();
            let unordered =
                self.past.iter().any(|past| (writes || past.is_write) && !past.ordered_before.contains(scope.stages));
            let last_write = self.past.iter().rfind(|past| past.is_write);
            let invisible =
                last_write.is_some_and(|write| !write.visible_to.iter().any(|visible| visible.contains(scope)));
            [
                (layout != self.layout, "wrong layout"),
                (unordered, "unordered"),
                (invisible, "the last write is not visible"),
            ]
            .into_iter()
            .find_map(|(found, hazard)| found.then_some(hazard))
        }

        fn access(&mut self, scope: Scope) {
            let is_write = !scope.writes().is_empty();
            self.past.push(PastAccess {
                scope,
                is_write,
                ordered_before: Stages::NONE,
                available: !is_write,
                visible_to: vec![],
            });
        }
    }

    fn any_access() -> impl Strategy<Value = Access> {
        use Access::*;
        let mut all = vec![
            IndirectBuffer,
            IndexBuffer,
            VertexBuffer,
            ColorAttachment,
            DepthAttachment,
            CopySrc,
            CopyDst,
            BlitSrc,
            BlitDst,
        ];
        for shader in [Shader::VERTEX, Shader::FRAGMENT, Shader::COMPUTE, Shader::VERTEX | Shader::FRAGMENT] {
            all.extend([Uniform(shader), Sampled(shader)]);
            all.extend(
                [self::StorageAccess::Read, self::StorageAccess::Write, self::StorageAccess::ReadWrite]
                    .map(|storage| Storage(shader, storage)),
            );
        }
        prop::sample::select(all)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_sequence_of_uses_leaves_a_hazard(accesses in prop::collection::vec(any_access(), 1..24), is_buffer: bool) {
            let mut state = ResourceState::default();
            let mut model = Model::default();
            for access in accesses {
                let mut info = access.info();
                if is_buffer {
                    info.layout = vk::ImageLayout::UNDEFINED;
                }
                let barrier;
                (state, barrier) = state.transition(info);
                if let Some(barrier) = barrier {
                    prop_assert_eq!(model.barrier(barrier), Ok(()));
                }
                prop_assert_eq!(model.hazard(info), None);
                model.access(info.scope);
                if info.scope.writes().is_empty() {
                    prop_assert_eq!(state.transition(info).1, None, "the same read again needs no barrier");
                } else {
                    prop_assert!(model.hazard(info).is_some(), "the model notices a missing barrier");
                }
            }
        }
    }

    #[test]
    fn a_buffer_that_the_device_never_wrote_is_read_without_barriers() {
        let (state, first) = ResourceState::default().transition(Access::VertexBuffer.info());
        assert_eq!((first, state.transition(Access::IndexBuffer.info()).1), (None, None));
    }
}
