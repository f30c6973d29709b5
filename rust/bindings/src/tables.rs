//! The core's copy of a road matrix, which the variants of an instance share.

use std::sync::Arc;

use evrp_heri_core::model::{Cells, Travel};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

#[pyclass(frozen, module = "evrp_heri._core")]
pub struct Tables {
    /// Those of the matrix that it has, in its own order.
    rows: Vec<usize>,
    km: Arc<Vec<f64>>,
    minutes: Arc<Vec<f64>>,
    energy_km: Option<Arc<Vec<f64>>>,
}

#[pymethods]
impl Tables {
    /// Takes these rows and columns, in this order. A road missing from one table is missing from all.
    #[new]
    fn new(
        py: Python<'_>,
        rows: Vec<usize>,
        km: PyReadonlyArray2<'_, f64>,
        minutes: PyReadonlyArray2<'_, f64>,
        energy_km: Option<PyReadonlyArray2<'_, f64>>,
    ) -> PyResult<Self> {
        let (size, width) = (rows.len(), km.as_array().ncols());
        let (km, minutes) = (km.as_slice()?, minutes.as_slice()?);
        let energy_km = energy_km.as_ref().map(|table| table.as_slice()).transpose()?;
        let (mut new_km, mut new_minutes) =
            (Vec::with_capacity(size * size), Vec::with_capacity(size * size));
        let mut new_energy_km = Vec::with_capacity(energy_km.map_or(0, |_| size * size));
        for batch in batches(&rows) {
            py.detach(|| {
                for from in batch {
                    for cell in rows.iter().map(|to| from * width + to) {
                        let effort = energy_km.map(|table| table[cell]);
                        let is_road =
                            (km[cell] + minutes[cell] + effort.unwrap_or(0.0)).is_finite();
                        let kept = |figure: f64| if is_road { figure } else { f64::INFINITY };
                        new_km.push(kept(km[cell]));
                        new_minutes.push(kept(minutes[cell]));
                        new_energy_km.extend(effort.map(kept));
                    }
                }
            });
            py.check_signals()?;
        }
        Ok(Self {
            rows,
            km: Arc::new(new_km),
            minutes: Arc::new(new_minutes),
            energy_km: energy_km.map(|_| Arc::new(new_energy_km)),
        })
    }

    /// A period's durations for the same matrix, in the same cells.
    fn period(&self, py: Python<'_>, minutes: PyReadonlyArray2<'_, f64>) -> PyResult<Minutes> {
        let (rows, width) = (&self.rows, minutes.as_array().ncols());
        let (minutes, mut copy) = (minutes.as_slice()?, Vec::with_capacity(self.km.len()));
        for batch in batches(rows) {
            py.detach(|| {
                for from in batch {
                    let own = rows.iter().zip(&self.km[copy.len()..]);
                    copy.extend(own.map(|(to, &km)| {
                        if km.is_finite() { minutes[from * width + to] } else { km }
                    }));
                }
            });
            py.check_signals()?;
        }
        Ok(Minutes(Arc::new(copy)))
    }
}

#[pyclass(frozen, module = "evrp_heri._core")]
pub struct Minutes(pub Arc<Vec<f64>>);

/// Of a few milliseconds each, so that Ctrl-C is heard during a large copy.
fn batches(rows: &[usize]) -> impl Iterator<Item = &[usize]> {
    rows.chunks(1 + 1_000_000 / rows.len())
}

impl Tables {
    /// For places that have these of its rows.
    pub fn travel(&self, rows: Vec<u32>) -> Travel {
        Travel::Matrix {
            cells: Cells::picked(self.rows.len(), rows),
            km: self.km.clone(),
            minutes: self.minutes.clone(),
            energy_km: self.energy_km.clone(),
        }
    }
}
