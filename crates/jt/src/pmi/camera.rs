//! The camera of a model view, whose direction and angle writers mean in two ways.

use facetry_scene::Camera;
use glam::{DQuat, DVec3, Vec3};

use super::entity::ModelView;

const CAMERA_TYPE: &str = "ModelViewCameraType";
/// For a perspective that states no viewport.
const USUAL_FIELD: f64 = std::f64::consts::FRAC_PI_6;

/// The top of the picture at angle 0: towards +y, or along z when looking along y.
fn unrolled_up(ahead: DVec3) -> DVec3 {
    let up = DVec3::Y.reject_from_normalized(ahead);
    if up.length() > 1e-4 { up.normalize() } else { DVec3::NEG_Z * ahead.y.signum() }
}

impl ModelView {
    /// Whether its properties say more than a view without any does.
    pub(super) fn needs_properties(&self) -> bool {
        self.properties.pairs().any(|pair| pair != (CAMERA_TYPE, "Orthographic"))
    }

    pub(super) fn camera(&self) -> Option<Camera> {
        let [direction, eye, target] = [self.eye_direction, self.eye_position, self.target_point]
            .map(|stored| Vec3::from(stored).as_dvec3());
        let axis = direction.normalize_or(DVec3::NEG_Z);
        let eye = if eye == target { target - axis } else { eye };
        let ahead = (target - eye).try_normalize()?;
        let turn = DQuat::from_axis_angle(axis, -f64::from(self.angle).to_radians());
        // NX stores the line of sight and a roll about it. Solid Edge stores the axis and angle
        // that turn the model's axes into the camera's.
        let up = match axis.dot(ahead) > 0.999 {
            true => turn * unrolled_up(axis),
            false => turn * DVec3::Y,
        };
        let mut camera = Camera::looking(eye.into(), target.into(), up.into())?;
        camera.extent =
            Some(self.viewport_diameter.into()).filter(|it: &f64| it.is_normal() && *it > 0.0);
        if self.properties.get(CAMERA_TYPE) == Some("Perspective") {
            let angle = |extent: f64| 2.0 * (extent / 2.0 / camera.distance()).atan();
            camera.field_of_view = Some(camera.extent.map_or(USUAL_FIELD, angle));
        }
        Some(camera)
    }

    pub(super) fn set_camera(&mut self, camera: &Camera) {
        let [_, up, back] = camera.axes().map(DVec3::from);
        self.eye_direction = (-back).as_vec3().into();
        let level = unrolled_up(Vec3::from(self.eye_direction).as_dvec3().normalize());
        let angle = level.cross(up).dot(back).atan2(level.dot(up));
        self.angle = angle.to_degrees().rem_euclid(360.0) as f32;
        [self.eye_position, self.target_point] =
            [camera.eye, camera.target].map(|point| point.map(|x| x as f32));
        let spanned = camera.field_of_view.map(|it| 2.0 * camera.distance() * (it / 2.0).tan());
        self.viewport_diameter = spanned.or(camera.extent).unwrap_or(0.0) as f32;
        let kind = if spanned.is_some() { "Perspective" } else { "Orthographic" };
        self.properties.push(CAMERA_TYPE, kind);
    }
}
