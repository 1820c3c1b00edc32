//! Sets of states: a union of zones for each place.

use super::graph::PlaceId;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::check::zone::Zone;
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Region {
    zones: BTreeMap<PlaceId, Vec<Zone>>,
    memory: usize,
}

impl Region {
    pub fn is_empty(&self) -> bool {
        self.zones.is_empty()
    }

    pub fn at(&self, place: PlaceId) -> &[Zone] {
        self.zones.get(&place).map_or(&[], Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = (PlaceId, &Zone)> {
        (self.zones.iter()).flat_map(|(&place, zones)| zones.iter().map(move |it| (place, it)))
    }

    pub fn add(&mut self, place: PlaceId, zone: Zone, meter: &mut Meter) -> Result<(), Stop> {
        let zones = self.zones.entry(place).or_default();
        meter.work(10 + zones.len() * zone.size())?;
        if !zones.iter().any(|it| it.includes(&zone)) {
            zones.retain(|it| !zone.includes(it));
            let size = heap_size(zone.entries()) + 2 * size_of::<Zone>();
            meter.allocate(size);
            self.memory += size;
            zones.push(zone);
        }
        Ok(())
    }

    /// Makes one zone of each union that is convex, so that splinters do not multiply from one
    /// round to the next.
    pub fn merge(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        for zones in self.zones.values_mut().filter(|it| it.len() > 1) {
            let mut hull = zones[0].clone();
            zones.iter().for_each(|it| hull.join(it));
            if covers(zones, &hull, meter)? {
                *zones = vec![hull];
            }
        }
        Ok(())
    }

    pub fn includes(&self, other: &Self, meter: &mut Meter) -> Result<bool, Stop> {
        for (place, zone) in other.iter() {
            if !covers(self.at(place), zone, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn release(self, meter: &mut Meter) {
        meter.free(self.memory);
    }
}

/// Whether a zone lies within the union of others.
fn covers(others: &[Zone], zone: &Zone, meter: &mut Meter) -> Result<bool, Stop> {
    let mut pieces = vec![(zone.clone(), others)];
    while let Some((piece, others)) = pieces.pop() {
        meter.work(20 + (others.len() + piece.size()) * piece.entries().len() / 2)?;
        if others.iter().any(|it| it.includes(&piece)) {
            continue;
        }
        let Some(at) = others
            .iter()
            .position(|it| piece.intersection(it).is_some())
        else {
            return Ok(false);
        };
        piece.subtract(&others[at], |rest| pieces.push((rest, &others[at + 1..])));
    }
    Ok(true)
}
