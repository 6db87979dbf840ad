//! A mesh's animation clips, and its clusters as one of them poses it.

use std::sync::{Arc, PoisonError};

use super::rig::{Clip, Rig, RigPose};
use super::{Bounds, ClusteredPart, Mesh};
use crate::base::error::{Error, Result};

/// The settings that decide a mesh's clusters, besides the time: the crease angle and the animation clip.
#[derive(Clone, Copy)]
pub(crate) struct ClusterOptions {
    pub crease: f64,
    pub clip: Option<usize>,
}

impl Mesh {
    /// The name of each animation, where it has one, in the order of their numbers.
    #[must_use]
    pub fn animation_names(&self) -> Vec<Option<&str>> {
        self.clips().map(|(name, _)| name).collect()
    }

    /// Each clip's name, if it has one, and its length in seconds, in the order of the clips' numbers.
    pub(crate) fn clips(&self) -> impl Iterator<Item = (Option<&str>, f64)> {
        self.rig().into_iter().flat_map(|rig| &rig.clips).map(|clip| (clip.name.as_deref(), clip.seconds))
    }

    /// The number of the clip that has this name, or else this number.
    pub(crate) fn find_clip(&self, wanted: &str) -> Result<usize> {
        let named = self.clips().position(|(name, _)| name == Some(wanted));
        named.or_else(|| wanted.parse().ok().filter(|&number| number < self.clips().count())).ok_or_else(|| {
            Error::invalid(format!("the model has no animation \"{wanted}\"")).with_hint(self.clips_hint())
        })
    }

    /// A hint that lists the clips, for an error about one that the mesh lacks.
    pub(crate) fn clips_hint(&self) -> String {
        const LISTED: usize = 12;
        let label = |(number, (name, _)): (usize, (Option<&str>, f64))| match name {
            Some(name) => format!("{number} \"{name}\""),
            None => number.to_string(),
        };
        let listed = self.clips().enumerate().take(LISTED).map(label).collect::<Vec<_>>().join(", ");
        match self.clips().count() {
            0 => "it has no animations".to_owned(),
            1..=LISTED => format!("choose from {listed}"),
            count => format!("choose from {listed} and {} more", count - LISTED),
        }
    }

    /// Whether the clip changes with time.
    pub(crate) fn plays(&self, clip: Option<usize>) -> bool {
        self.clip(clip).is_some_and(|(_, clip)| clip.seconds > 0.0)
    }

    /// The mesh's bounds over a whole clip, or at rest.
    pub(crate) fn bounds_during(&self, clip: Option<usize>) -> &Bounds {
        self.clip(clip).map_or_else(|| self.bounds(), |(rig, clip)| rig.bounds(clip, self))
    }

    /// The clusters of each part, posed for this time.
    pub(crate) fn posed(&self, options: ClusterOptions, time: f64, threads: Option<usize>) -> Arc<[ClusteredPart]> {
        /// The number of cached poses. The passes of a frame share a pose, as do objects that play the same clip.
        const CACHE_SIZE: usize = 4;
        let rest = self.clustered(options.crease, threads);
        let Some((rig, clip)) = self.clip(options.clip) else { return rest };
        let local_time = clip.local_time(time);
        let key = (options.clip, [options.crease, local_time].map(f64::to_bits));
        let cache = || self.0.poses.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, parts)) = cache().iter().find(|(known, _)| *known == key) {
            return Arc::clone(parts);
        }
        let pose = RigPose::new(rig, clip, local_time, self.origin(), self.bounds().unit);
        let parts: Arc<[_]> = pose.moved(self.parts(), &rest, threads).into();
        let mut cache = cache();
        cache.retain(|((known, _), _)| *known != options.clip);
        cache.truncate(CACHE_SIZE - 1);
        cache.insert(0, (key, Arc::clone(&parts)));
        parts
    }

    fn rig(&self) -> Option<&Rig> {
        self.parts().first()?.rig.as_deref()
    }

    pub(super) fn clip(&self, number: Option<usize>) -> Option<(&Rig, &Clip)> {
        let (number, rig) = (number?, self.rig()?);
        Some((rig, rig.clips.get(number)?))
    }
}

/// A clip, a crease angle and a time, with the clusters posed for them.
pub(super) type CachedPose = ((Option<usize>, [u64; 2]), Arc<[ClusteredPart]>);
