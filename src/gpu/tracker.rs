//! The barrier that one use of a resource needs after the uses before it, as a pure function.

use ash::vk;

use super::access::{Scope, Usage};

/// What has happened to one buffer, or to one mip level of one image layer. It lasts across frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct History {
    layout: vk::ImageLayout,
    /// The last write. A layout transition counts as one, finished by the stages that waited for it.
    write: Scope,
    /// The reads since. Each of these accesses, in each of these stages, has been made to see that write.
    reads: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Barrier {
    pub before: Usage,
    pub after: Usage,
}

impl History {
    /// For an image of undefined contents that a semaphore releases to `stages`.
    #[cfg(feature = "viewer")]
    pub fn released_to(stages: vk::PipelineStageFlags2) -> Self {
        Self { write: Scope { stages, ..Scope::default() }, ..Self::default() }
    }

    /// The history after `usage`, and the barrier that must come first.
    pub fn then(self, usage: Usage) -> (Self, Option<Barrier>) {
        let Usage { scope, layout } = usage;
        let changes_layout = layout != self.layout;
        if changes_layout || !scope.writes().is_empty() {
            // A write waits for the last write and for every read since; reads leave nothing to flush.
            let before = Scope { stages: self.write.stages | self.reads.stages, access: self.write.access };
            let barrier = Barrier { before: Usage { scope: before, layout: self.layout }, after: usage };
            let reads = if scope.writes().is_empty() { scope } else { Scope::default() };
            let next = Self { layout, write: Scope { stages: scope.stages, access: scope.writes() }, reads };
            return (next, (changes_layout || !before.stages.is_empty()).then_some(barrier));
        }
        // A barrier covers every pairing of its stages and accesses. Naming the earlier reads again is what lets two
        // masks stand for the whole set of pairs.
        let reads = self.reads.union(scope);
        let barrier = Barrier { before: Usage { scope: self.write, layout }, after: Usage { scope: reads, layout } };
        let needed = !self.write.stages.is_empty() && !self.reads.contains(scope);
        (Self { reads, ..self }, needed.then_some(barrier))
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::{PipelineStageFlags2 as Stages, ShaderStageFlags as Shader};
    use proptest::prelude::*;

    use super::super::access::{Access, Storage};
    use super::*;

    /// One past access, and everything that barriers have since ordered after it, as the specification defines it.
    struct Past {
        scope: Scope,
        is_write: bool,
        ordered_before: Stages,
        available: bool,
        visible_to: Vec<Scope>,
    }

    /// The naive model: it forgets nothing, and checks each use against every earlier one.
    #[derive(Default)]
    struct Model {
        layout: vk::ImageLayout,
        past: Vec<Past>,
    }

    impl Model {
        fn barrier(&mut self, Barrier { before, after }: Barrier) -> Result<(), &'static str> {
            let transitions = before.layout != after.layout;
            for past in &mut self.past {
                let direct = !past.scope.stages.is_empty() && before.scope.stages.contains(past.scope.stages);
                let waited_for = direct || before.scope.stages.intersects(past.ordered_before);
                past.available |= direct && before.scope.access.contains(past.scope.writes());
                if transitions && !(waited_for && past.available) {
                    return Err("a layout transition races an earlier access");
                }
                if waited_for {
                    past.ordered_before |= after.scope.stages;
                    past.visible_to.extend(past.available.then_some(after.scope));
                }
            }
            if before.layout != self.layout {
                return Err("the barrier starts from the wrong layout");
            }
            if transitions {
                let (ordered_before, visible_to) = (after.scope.stages, vec![after.scope]);
                self.past.push(Past {
                    scope: Scope::default(),
                    is_write: true,
                    ordered_before,
                    available: true,
                    visible_to,
                });
                self.layout = after.layout;
            }
            Ok(())
        }

        fn hazard(&self, Usage { scope, layout }: Usage) -> Option<&'static str> {
            let writes = !scope.writes().is_empty();
            let unordered =
                self.past.iter().any(|past| (writes || past.is_write) && !past.ordered_before.contains(scope.stages));
            let last_write = self.past.iter().rfind(|past| past.is_write);
            let unseen = last_write.is_some_and(|write| !write.visible_to.iter().any(|seen| seen.contains(scope)));
            [
                (layout != self.layout, "wrong layout"),
                (unordered, "unordered"),
                (unseen, "the last write is not visible"),
            ]
            .into_iter()
            .find_map(|(found, hazard)| found.then_some(hazard))
        }

        fn access(&mut self, scope: Scope) {
            let is_write = !scope.writes().is_empty();
            self.past.push(Past {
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
            Indirect,
            Indices,
            Vertices,
            ColorAttachment,
            DepthAttachment,
            CopySource,
            CopyTarget,
            BlitSource,
            BlitTarget,
        ];
        for shader in [Shader::VERTEX, Shader::FRAGMENT, Shader::COMPUTE, Shader::VERTEX | Shader::FRAGMENT] {
            all.extend([Uniform(shader), Sampled(shader)]);
            all.extend(
                [self::Storage::Read, self::Storage::Write, self::Storage::ReadWrite].map(|how| Storage(shader, how)),
            );
        }
        prop::sample::select(all)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_sequence_of_uses_leaves_a_hazard(accesses in prop::collection::vec(any_access(), 1..24), is_buffer: bool) {
            let (mut history, mut model) = (History::default(), Model::default());
            for access in accesses {
                let mut usage = access.usage();
                if is_buffer {
                    usage.layout = vk::ImageLayout::UNDEFINED;
                }
                let barrier;
                (history, barrier) = history.then(usage);
                if let Some(barrier) = barrier {
                    prop_assert_eq!(model.barrier(barrier), Ok(()));
                }
                prop_assert_eq!(model.hazard(usage), None);
                model.access(usage.scope);
                if usage.scope.writes().is_empty() {
                    prop_assert_eq!(history.then(usage).1, None, "the same read again needs no barrier");
                } else {
                    prop_assert!(model.hazard(usage).is_some(), "the model notices a missing barrier");
                }
            }
        }
    }

    #[test]
    fn a_buffer_that_the_device_never_wrote_is_read_without_barriers() {
        let (history, first) = History::default().then(Access::Vertices.usage());
        assert_eq!((first, history.then(Access::Indices.usage()).1), (None, None));
    }
}
