//! The band, the fragment queue and the scratch memory that one thread draws with.

use std::any::Any;

use crate::fragment::{Band, BandSetup, FragmentQueue};
use crate::raster::ActiveEdgeList;

/// The band that one thread is drawing, and its working memory.
pub(super) struct DrawState {
    pub band: Band,
    pub queue: Box<FragmentQueue>,
    /// The lists that large polygons keep from band to band.
    pub active_lists: Vec<ActiveEdgeList>,
    pub scratch: ScratchStore,
}

impl DrawState {
    pub fn new(setup: BandSetup) -> Self {
        Self {
            band: Band::new(setup),
            queue: Box::default(),
            active_lists: Vec::new(),
            scratch: ScratchStore::default(),
        }
    }

    /// Starts a frame in which `resumable` polygons keep their active edge list from band to band.
    pub fn start_frame(&mut self, resumable: usize) {
        self.queue.take_failure();
        self.active_lists.resize_with(resumable, ActiveEdgeList::default);
        self.active_lists.iter_mut().for_each(ActiveEdgeList::clear);
    }
}

/// Working memory that outlasts a frame: one value of each type that a kind of object asks for.
#[derive(Default)]
pub(super) struct ScratchStore(Vec<Box<dyn Any + Send>>);

impl ScratchStore {
    #[inline]
    pub fn of<T: Any + Default + Send>(&mut self) -> &mut T {
        let place = self.0.iter().position(|known| known.is::<T>()).unwrap_or_else(|| self.add::<T>());
        self.0[place].downcast_mut().expect("it was found by its type")
    }

    #[cold]
    fn add<T: Any + Default + Send>(&mut self) -> usize {
        self.0.push(Box::<T>::default());
        self.0.len() - 1
    }
}
